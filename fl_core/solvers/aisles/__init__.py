"""The default method for problems whose aisles have a width."""
