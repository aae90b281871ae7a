"""Rerun the papers' experiments with the `paper` presets: python -m benchmarks.papers CORPUS [PAPER ...]"""

import argparse
from pathlib import Path

from benchmarks.papers import argarch, garch_estimation, ggd, gvad, ltsv, mmc
from vadgui.errors import VadguiError

REPORTS = {
    "ltsv": ltsv.report,
    "garch": lambda corpus: garch_estimation.report(),
    "argarch": argarch.report,
    "ggd": ggd.report,
    "mmc": mmc.report,
    "gvad": gvad.report,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("papers", nargs="*", metavar="paper", help=f"some of {', '.join(REPORTS)}")
    parser.add_argument("--picture", type=Path, help="draw MMC's ROC curves into this PNG file")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.papers if name not in REPORTS]:
        parser.error(f"there is no paper {unknown[0]}; there are {', '.join(REPORTS)}")
    reports = REPORTS | {"mmc": lambda corpus: mmc.report(corpus, arguments.picture)}
    try:
        for name in arguments.papers or reports:
            reports[name](arguments.corpus)
    except VadguiError as error:
        raise SystemExit(str(error)) from None


if __name__ == "__main__":
    main()
