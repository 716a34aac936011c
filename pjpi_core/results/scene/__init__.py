"""Pictures as plain data. The page's canvas, HoloViews and Matplotlib only render them."""
