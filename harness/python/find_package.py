"""Prints the folder of the package that is named, or nothing. Importing it would take ten times as long."""

import importlib.util
import sys

sys.path = [folder for folder in sys.path if folder]
found = importlib.util.find_spec(sys.argv[1])
folders = found.submodule_search_locations if found and found.origin else None
print("\n" + (folders[0] if folders else ""), end="")
