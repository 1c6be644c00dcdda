"""The loopback services for a scene, whose Python cannot import them: a call on each line."""

import json
import sys

from tests.support.services import Services, faults


def main():
    with Services() as services:
        holds = []
        calls = {
            "url": lambda: services.url,
            "requests": lambda match="": [request.url for request in services.requests(match)],
            "fail": lambda match, fault: bool(services.fail(match, getattr(faults, fault))),
            "hold": lambda match, after=0: holds.append(services.hold(match, after=after)),
            "is_held": lambda: holds[-1].reached.is_set(),
            "mend": services.mend,
        }
        for line in sys.stdin:
            name, *arguments = json.loads(line)
            print(json.dumps(calls[name](*arguments)), flush=True)


if __name__ == "__main__":
    main()
