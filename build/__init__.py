"""The builder of the static site. Run it from the checkout: `python -m build --help`."""
