"""Prints what it takes to load this Python's shared library into another program, as one line of JSON."""

import json
import os
import sys
import sysconfig

name = sysconfig.get_config_var("INSTSONAME") or ""
if ".so" not in name:
    name = f"libpython{sys.version_info.major}.{sys.version_info.minor}.so.1.0"
folders = [sysconfig.get_config_var("LIBDIR") or "", os.path.join(sys.base_prefix, "lib")]
paths = [os.path.join(folder, name) for folder in folders]
description = {
    "library": next(filter(os.path.exists, paths), name),
    "home": sys.base_prefix,
    "prefix": sys.prefix,
    "executable": sys.executable,
    "path": sys.path[1:],
}
print("\n" + json.dumps(description), end="")
