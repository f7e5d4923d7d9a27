import csv
import json
import subprocess
import sys

from django.core.management import call_command

from tests.support.city import city_xml, iso, place
from tests.support.shared import shared


class Output:
    def __init__(self, folder):
        self.folder = folder
        self.summary = json.loads((folder / "summary.json").read_text())
        self.requests = {row["request"]: row for row in self.table("requests.csv")}

    def table(self, name):
        with (self.folder / name).open(newline="") as file:
            return list(csv.DictReader(file))

    def stops(self):
        """As 'vehicle time node event request', with the time of day alone."""
        rows = [{**row, "time": row["time"][11:19]} for row in self.table("stops.csv")]
        return [" ".join(row.values()).strip() for row in rows]


def simulate(scenario, folder, *settings):
    call_command(
        "simulate", str(scenario), "--out", str(folder), *(f"--set={each}" for each in settings)
    )
    return Output(folder)


def check_plan(scenario, output):
    """The verdict of the checker that shares no code with the product."""
    command = [sys.executable, shared("tools/check_plan.py"), scenario, output.folder]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return json.loads(result.stdout.splitlines()[-1])


def journeys(*rows, more=""):
    """Each row is 'id origin destination time', and then the values of the further columns."""
    lines = [f"id,origin_lat,origin_lon,destination_lat,destination_lon,depart_after{more}"]
    for name, origin, destination, time, *rest in map(str.split, rows):
        cells = name, *place(origin).values(), *place(destination).values(), iso(time), *rest
        lines.append(",".join(map(str, cells)))
    return "\n".join(lines) + "\n"


def scenario_in(folder, service, rules="max_wait_s = 300\ndetour = 0.5", **tables):
    """On the map of `tests/support/city.py`."""
    (folder / "map.osm").write_text(city_xml())
    lines = [f'service = "{service}"', 'network = "map.osm"', 'speeds = "limits"']
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
        lines.append(f'{name} = "{name}.csv"')
    (folder / "scenario.toml").write_text("\n".join([*lines, "[rules]", rules]))
    return folder / "scenario.toml"
