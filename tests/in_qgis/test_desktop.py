import os

from runs import ROOT, command


def test_every_menu_entry_and_every_chain_works_as_its_dialog_starts(tmp_path):
    """The steps are in clicking.py. Its pictures, and one of a failure, go to ``tmp_path``."""
    here = ROOT / "tests" / "in_qgis"
    status, printed = command(
        *("xvfb-run", "-a", "-s", "-screen 0 1400x900x24", ROOT / "scripts" / "in-qgis"),
        *("qgis", "--nologo", "--noversioncheck", "--code", here / "clicking.py"),
        CROWDFLOW_PROFILE=str(tmp_path),
        CROWDFLOW_PASS=str(tmp_path),
        PYTHONPATH=os.pathsep.join([str(ROOT / "scripts"), str(here)]),
        QT_QPA_PLATFORM="xcb",
    )
    assert not status and "All were clicked." in printed, printed
