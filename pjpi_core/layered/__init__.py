"""Flat layers from a dispersion curve, first arrivals and a sounding, after Garofalo, Socco and Foti (2022)."""
