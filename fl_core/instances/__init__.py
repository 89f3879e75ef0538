"""The shipped problems, and a generator for more."""

from fl_core.instances.generator import generate
from fl_core.instances.shipped import instance_names, load_instance

__all__ = ["generate", "instance_names", "load_instance"]
