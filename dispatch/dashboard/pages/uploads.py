"""Upload a file, confirm how a table is read, and watch the import."""

from datetime import UTC
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import page, refresh_if, show, staff_of
from dispatch.models import Upload
from dispatch.services.tables.importing import KINDS
from dispatch.services.tables.templates import template_of
from dispatch.services.upkeep.uploads import discard, queue_upload, read_again
from routing.models import Area
from routing.models.area import validate_timezone
from routing.readers.spelling import CHOICES

_MAY = "dispatch.add_upload"
MAX_UPLOAD = 2 << 30
_TABLES = " ".join(KINDS)


def _for(kinds: str, field: forms.Field) -> Any:
    """A field that the page shows only with these kinds of file."""
    field.widget.attrs["data-kinds"], field.required = kinds, False
    return field


def _choice(name: str) -> forms.ChoiceField:
    return forms.ChoiceField(
        choices={"": "As the file shows", **{each: each for each in CHOICES[name]}}
    )


class SpellingForm(forms.Form):
    date_order = _for(_TABLES, _choice("date_order"))
    decimal = _for(_TABLES, _choice("decimal"))
    repeated_hour = _for(_TABLES, _choice("repeated_hour"))
    sheet = _for(_TABLES, forms.CharField(max_length=100))
    encoding = _for(_TABLES, forms.CharField(max_length=30))


class UploadForm(SpellingForm):
    """The page asks for a table's options beside its preview. A script sends them at once."""

    asked = ("kind", "file", "area", "timezone", "minutes")

    kind = forms.ChoiceField(choices=Upload.Kind.choices)
    file = forms.FileField(max_length=200)
    area = forms.CharField(max_length=100, help_text="A map makes the area if it is new.")
    timezone = _for(
        "map",
        forms.CharField(
            label="Time zone", validators=[validate_timezone], help_text="Such as Europe/Lisbon."
        ),
    )
    minutes = _for(
        "speeds",
        forms.IntegerField(label="Applies for (minutes)", min_value=1, max_value=10**6, initial=60),
    )
    review = _for(_TABLES, forms.BooleanField())
    dry_run = _for(_TABLES, forms.BooleanField())

    def clean_file(self) -> Any:
        if self.cleaned_data["file"].size > MAX_UPLOAD:
            raise forms.ValidationError(
                f"The limit is {MAX_UPLOAD >> 30} GB. Use the command line."
            )
        return self.cleaned_data["file"]

    def options(self) -> dict[str, Any]:
        given = {"minutes": 60} | {
            name: value for name, value in self.cleaned_data.items() if value
        }
        kinds = {
            name: field.widget.attrs.get("data-kinds", "") for name, field in self.fields.items()
        }
        return {
            name: value for name, value in given.items() if given["kind"] in kinds[name].split()
        }


class ReviewForm(SpellingForm):
    """A choice for each column of a table, and its options."""

    def __init__(self, upload: Upload, data: Any) -> None:
        super().__init__(data, initial=upload.options, label_suffix="")
        self.upload, self.shown = upload, (upload.preview or {}).get("columns", [])
        meanings = KINDS[upload.kind](UTC).layout().meanings
        choices = {"": "Not read", **{each: each for each in meanings}}
        for number, column in enumerate(self.shown, 1):
            self.fields[str(number)] = forms.ChoiceField(
                label=column["heading"] or f"Column {number}",
                choices=choices,
                initial=column["meaning"],
                required=False,
            )

    def columns(self) -> list[dict[str, Any]]:
        return [each | {"field": self[str(number)]} for number, each in enumerate(self.shown, 1)]

    def spelling(self) -> list[forms.BoundField]:
        return [self[name] for name in SpellingForm.base_fields]

    def options(self) -> dict[str, Any]:
        given = {name: self.cleaned_data[name] for name in SpellingForm.base_fields}
        # Another sheet or encoding gives other headings.
        if {"sheet", "encoding"}.isdisjoint(self.changed_data):
            numbers = map(str, range(1, len(self.shown) + 1))
            given["columns"] = ";".join(f"{each}={self.cleaned_data[each]}" for each in numbers)
        return {name: value for name, value in given.items() if value}


@page(_MAY, _MAY, needs_area=False)
def new_upload(request: HttpRequest, area: Area | None) -> HttpResponse:
    if "template" in request.GET:
        return _template(request.GET["template"])
    data, files = (request.POST, request.FILES) if request.method == "POST" else (None, None)
    form = UploadForm(
        data,
        files,
        initial={"area": area and area.name, "kind": request.GET.get("kind")},
        label_suffix="",
    )
    if form.is_valid():
        file = form.cleaned_data["file"]
        row = Upload(
            kind=form.cleaned_data["kind"],
            area_name=form.cleaned_data["area"],
            options=form.options(),
        )
        row.name, row.actor = file.name, staff_of(request)
        row.file.save("upload", file)
        log_action(request, row, "Upload")
        queue_upload(row.pk)
        return redirect("upload", row.pk)
    asked = [field for field in form if field.name in form.asked or field.errors]
    return show(request, "new_upload", "Upload a file", form=asked, tables=list(KINDS))


def _template(kind: str) -> HttpResponse:
    if kind not in KINDS:
        raise Http404
    kind_of_file = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    headers = {"Content-Disposition": f'attachment; filename="{kind}.xlsx"'}
    return HttpResponse(template_of(kind), kind_of_file, headers=headers)


@page("dispatch.view_upload", _MAY, needs_area=False)
def upload(request: HttpRequest, area: Area | None, pk: int) -> HttpResponse:
    row = get_object_or_404(Upload, pk=pk)
    is_in_review = row.status == Upload.Status.REVIEW
    if "HX-Request" in request.headers:
        part = "dashboard/parts/upload.html"
        return refresh_if(True) if is_in_review else render(request, part, {"upload": row})
    if request.method == "POST":
        if is_in_review:
            _answer_review(request, row)
        return redirect("upload", row.pk)
    if is_in_review and request.user.has_perm(_MAY):
        return show(request, "upload_review", row.name, upload=row, form=ReviewForm(row, None))
    return show(request, "upload", row.name, upload=row)


def _answer_review(request: HttpRequest, row: Upload) -> None:
    """Only what has been shown is imported, so a change is shown first."""
    form = ReviewForm(row, request.POST)
    if "discard" in request.POST:
        discard(row, "It was discarded, so nothing was imported.")
        log_action(request, row, "Discard")
    elif "confirm" in request.POST and not form.has_changed():
        read_again(row, row.options | {"review": False})
        log_action(request, row, "Confirm")
    elif form.is_valid():
        read_again(row, form.options() | {"review": True})
