"""Print where an interpreter's packages are. Run with -S, so that none of their code runs."""

import json
import os
import site
import sys

if __name__ == "__main__":
    del sys.path[0]
    standard = list(sys.path)
    # Follow the paths in .pth files, but run neither their import lines nor sitecustomize.
    vars(site).update(exec=id, execsitecustomize=int, execusercustomize=int)
    site.main()
    user = site.getusersitepackages() if site.ENABLE_USER_SITE else ""
    sites = [each for each in (user, *site.getsitepackages()) if os.path.isdir(each)]
    facts = {
        "executable": sys.executable,
        "version": list(sys.version_info[:3]),
        "implementation": sys.implementation.name,
        "prefixes": [sys.prefix, sys.base_prefix],
        "standard": standard,
        "sites": sites,
        "user_base": site.getuserbase() if user in sites else "",
        "path": sys.path,
    }
    print(json.dumps(facts))
