"""Print, as JSON, what this interpreter is and which of the modules in the arguments it cannot import."""

import importlib
import json
import sys
import sysconfig


def main() -> None:
    missing = {}
    for name in sys.argv[1:]:
        try:
            importlib.import_module(name)
        except Exception as error:
            missing[name] = str(error)
    has_wheels = sys.maxsize > 2**32 and not sysconfig.get_config_var("Py_GIL_DISABLED")
    facts = {"path": sys.executable, "version": sys.version_info[:2], "has_wheels": has_wheels, "missing": missing}
    print(json.dumps(dict(facts, platform=sysconfig.get_platform(), packages=sysconfig.get_path("purelib"))))


if __name__ == "__main__":
    main()
