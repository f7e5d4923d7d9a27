"""Draw or upload zones, and say which may be travelled between, and for how much."""

from itertools import product
from pathlib import PurePath
from typing import Any

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import explained, map_of, page, show
from dispatch.dashboard.pages.geojson import collection, point
from dispatch.dashboard.pages.rule_forms import AmountField
from dispatch.dashboard.pages.service import saved, uncovered_in
from dispatch.engine.money.currencies import in_whole_units
from dispatch.services.people.accounts import SETS_RULES
from dispatch.services.roads import definition
from routing.errors import InputError
from routing.graph.geometry import Place
from routing.models import Area
from routing.models.zoning import zones_of
from routing.places.gazetteer import coordinates
from routing.readers.geojson import MAX_NAME, parse_json, plain_name, read_shapes, shape_of
from routing.readers.limits import require_size

_MAX_FILE = 20 << 20


class DrawingForm(forms.Form):
    name = forms.CharField(label="Zone's name", max_length=MAX_NAME)
    corners = forms.CharField(
        max_length=100_000,
        widget=forms.Textarea({"rows": 3}),
        help_text="Click them on the map in order, and drag one to move it. "
        "Or type a latitude and a longitude on each line.",
    )

    def clean_corners(self) -> list[list[float]]:
        ring = []
        for line in filter(str.strip, self.cleaned_data["corners"].splitlines()):
            if not (place := coordinates(line)):
                raise forms.ValidationError(f"{line[:40]!r} is not a latitude and a longitude.")
            ring.append([place.lon, place.lat])
        return ring

    def store(self, area: Area) -> bool:
        if not self.is_valid():
            return False
        name = plain_name(self.cleaned_data["name"]) or "Zone"
        outline = {"type": "Polygon", "coordinates": [self.cleaned_data["corners"]]}
        try:
            definition.put_zones(area, {name: shape_of(name, outline)})
        except InputError as error:
            self.add_error("corners", str(error))
        return self.is_valid()


class PairsForm(forms.Form):
    """Its fields go by the zones' numbers, so it is refused once the zones have changed."""

    version = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, area: Area, data: Any, sets_fares: bool) -> None:
        super().__init__(data, initial={"version": str(area.zones_version)})
        self.zones, self.has_fares = zones_of(area), area.fare_kind == Area.FareKind.ZONE
        self._pairs = dict(enumerate(product(self.zones.shapes, self.zones.shapes)))
        usual = in_whole_units(area.fare_base, area.currency)
        for number, ends in self._pairs.items():
            (is_allowed, fare), way = self.zones.link(*ends), " to ".join(ends)
            self.fields[f"is_allowed-{number}"] = forms.BooleanField(
                required=False, initial=is_allowed, widget=forms.CheckboxInput({"aria-label": way})
            )
            self.fields[f"fare-{number}"] = AmountField(
                area.currency,
                required=False,
                disabled=not (sets_fares and self.has_fares),
                initial=None if fare is None else in_whole_units(fare, area.currency),
                widget=forms.NumberInput({"aria-label": f"Fare, {way}", "placeholder": usual}),
            )

    def clean(self) -> None:
        if self.cleaned_data.get("version") != self.initial["version"]:
            raise forms.ValidationError("The zones have changed since the page was loaded.")

    def rows(self) -> dict[str, list[tuple[forms.BoundField, ...]]]:
        rows: dict[str, list[Any]] = {name: [] for name in self.zones.shapes}
        for number, (origin, _) in self._pairs.items():
            rows[origin].append((self[f"is_allowed-{number}"], self[f"fare-{number}"]))
        return rows

    def changes(self) -> dict[tuple[str, str], dict[str, Any]]:
        return {
            ends: {name: self.cleaned_data[f"{name}-{number}"] for name in ("is_allowed", "fare")}
            for number, ends in self._pairs.items()
        }


@page("routing.view_area")
def zones(request: HttpRequest, area: Area) -> HttpResponse:
    sent = request.POST
    drawing = DrawingForm(sent if "corners" in sent else None, label_suffix="")
    pairs = PairsForm(area, sent if "version" in sent else None, request.user.has_perm(SETS_RULES))
    with explained(request):
        if done := _act(request, area, drawing, pairs):
            log_action(request, area, done.removesuffix("."))
            return saved(request, "zones", done)
    shapes = pairs.zones.shapes
    middles = {name: shape.representative_point() for name, shape in shapes.items()}
    labels = collection([point(Place(at.y, at.x), name=name) for name, at in middles.items()])
    return show(
        request,
        "zones",
        "Zones",
        drawing=drawing,
        pairs=pairs,
        names=list(shapes),
        map=map_of(area, zones=pairs.zones.geojson(), labels=labels),
        **uncovered_in(area),
    )


def _act(request: HttpRequest, area: Area, drawing: DrawingForm, pairs: PairsForm) -> str:
    """Says what was done, if anything."""
    if drawing.store(area):
        return f"The zone {drawing.cleaned_data['name']} is saved."
    if pairs.is_valid():
        definition.set_links(area, pairs.changes())
        return "The pairs are saved."
    if (name := request.POST.get("remove")) in pairs.zones.shapes:
        definition.remove_zone(area, str(name))
        return f"The zone {name} is removed."
    if file := request.FILES.get("zones"):
        document = parse_json(str(file.name), _read(file))
        shapes = read_shapes(document, plain_name(PurePath(str(file.name)).stem) or "Zone")
        if not shapes:
            raise InputError(f"{file.name} has no polygons.")
        definition.put_zones(area, shapes)
        return f"These zones are saved: {', '.join(shapes)}."
    if file := request.FILES.get("flex"):
        for remark in definition.import_flex_zip(area, _read(file)):
            messages.warning(request, remark)
        return "The zones, hours and notice are now those of the feed."
    return ""


def _read(file: "UploadedFile[Any]") -> bytes:
    require_size(str(file.name), file.size or 0, _MAX_FILE)
    return bytes(file.read())
