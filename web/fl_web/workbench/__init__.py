"""What the page knows and does, in plain Python. `fl_web.app` only shows it."""
