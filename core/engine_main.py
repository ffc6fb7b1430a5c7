"""What the plugin runs in the engine's interpreter: ``serve`` for jobs, ``compile`` at set-up.

An engine that cannot start replies ``no_room`` or ``no_library``, and ends.
"""

import json
import sys
from pathlib import Path


def main() -> None:
    sys.path.insert(0, str(Path(__file__).resolve().parent))
    from crowdflow_start import lack_of_room, loading, private_pipes, require_room

    if sys.argv[1:] == ["compile"]:
        require_room()
        with loading():
            from crowdflow.worker.warm_up import warm_up

        warm_up()
        return
    orders, replies = private_pipes()

    def reply(**cause: object) -> None:
        replies.write(json.dumps(cause).encode() + b"\n")
        replies.flush()

    if lack := lack_of_room():
        reply(no_room=lack)
        require_room()
    try:
        with loading():
            from crowdflow.worker.serving import serve
    except ImportError as error:
        reply(no_library=str(error))
        raise
    serve(orders, replies)


if __name__ == "__main__":
    main()
