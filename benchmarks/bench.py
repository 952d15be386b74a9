"""Trigen beside SCIP, oemof.solph and PyPSA, and against the number of days, as Markdown."""

import argparse
import platform
import time

import against_oemof
import against_pypsa
import against_scip
import alternatives
import fronts
import futures
import moves
import stages

PARTS = {
    "scip": against_scip.report,
    "oemof": against_oemof.report,
    "pypsa": against_pypsa.report,
    "linked": against_pypsa.report_linked,
    "carriers": against_pypsa.report_carriers,
    "moves": moves.report,
    "stages": stages.report_speed,
    "plan": stages.report_pypsa,
    "futures": futures.report_growth,
    "scenarios": futures.report_pypsa,
    "alternatives": alternatives.report_speed,
    "growth": fronts.report_growth,
    "cases": fronts.report_cases,
    "start": fronts.report_start_up,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--case", default="beijing-hotel", help="for the peers and growth")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    for name in options.parts or PARTS:
        started = time.perf_counter()
        sum(number * number for number in range(10**7))
        speed = f"summing 10^7 squares takes {time.perf_counter() - started:.1f} s"
        print(f"\n## {name} ({platform.machine()}, Python {platform.python_version()}, {speed})")
        PARTS[name](options.case)


if __name__ == "__main__":
    main()
