"""The pages of every step while a case of flat layers is open."""
