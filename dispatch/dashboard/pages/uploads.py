"""Upload a file, and watch its import."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import page, show, staff_of
from dispatch.models import Upload
from dispatch.services.tables.importing import KINDS
from dispatch.services.upkeep.uploads import queue_upload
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


class UploadForm(forms.Form):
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
    dry_run = _for(_TABLES, forms.BooleanField(label="Only check it"))
    date_order = _for(_TABLES, _choice("date_order"))
    decimal = _for(_TABLES, _choice("decimal"))
    repeated_hour = _for(_TABLES, _choice("repeated_hour"))
    encoding = _for(_TABLES, forms.CharField(max_length=30))
    sheet = _for(_TABLES, forms.CharField(max_length=100))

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


@page(_MAY, _MAY, needs_area=False)
def new_upload(request: HttpRequest, area: Area | None) -> HttpResponse:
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
    return show(request, "form", "Upload a file", form=form, button="Upload")


@page("dispatch.view_upload", needs_area=False)
def upload(request: HttpRequest, area: Area | None, pk: int) -> HttpResponse:
    row = get_object_or_404(Upload, pk=pk)
    if "HX-Request" in request.headers:
        return render(request, "dashboard/parts/upload.html", {"upload": row})
    return show(request, "upload", row.name, upload=row)
