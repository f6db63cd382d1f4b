"""pip, judging environment markers for the node: `--platform` alone leaves them judged for this computer.

pip_for_node.py <JSON of marker values, or null for this computer's> <pip's arguments>
"""

import json
import runpy
import sys

from pip._vendor.packaging import markers

if __name__ == "__main__":
    node = json.loads(sys.argv.pop(1))
    if node is not None:
        vars(markers)["default_environment"] = node.copy
    runpy.run_module("pip", run_name="__main__", alter_sys=True)
