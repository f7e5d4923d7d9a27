from typing import Any

import phonenumbers
from allauth.account.models import EmailAddress
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from babel import Locale
from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html
from unfold import widgets

from dispatch.dashboard.base import EditableAdmin, FreshForm
from dispatch.models import Operator
from dispatch.services.people.addresses import is_email
from dispatch.services.people.operator import MAX_LOGO_KB, logo_name, the_operator
from routing.errors import InputError

admin.site.unregister([EmailAddress, SocialAccount, SocialApp, SocialToken])


def _countries() -> list[tuple[str, str]]:
    names = Locale("en").territories
    known = [(code, names.get(code, code)) for code in phonenumbers.SUPPORTED_REGIONS]
    return [("", "As the phone number or the time zone says"), *sorted(known, key=lambda c: c[1])]


class OperatorForm(FreshForm):
    new_logo = forms.FileField(
        required=False,
        help_text=f"PNG, JPEG, WebP or SVG, of at most {MAX_LOGO_KB} kB. It stands on the colour.",
        widget=widgets.UnfoldAdminFileFieldWidget,
    )
    remove_logo = forms.BooleanField(required=False, widget=widgets.UnfoldBooleanWidget)
    country = forms.ChoiceField(
        choices=_countries,
        required=False,
        help_text="Of phone numbers that are written without a country code.",
        widget=widgets.UnfoldAdminSelectWidget,
    )

    class Meta:
        widgets = {
            "colour": widgets.UnfoldAdminColorInputWidget,
            "domains": widgets.UnfoldAdminTextInputWidget,
        }

    def clean_new_logo(self) -> dict[str, Any]:
        if not (file := self.cleaned_data["new_logo"]):
            return {}
        image = file.read(MAX_LOGO_KB * 1000 + 1)
        try:
            return {"logo": image, "logo_name": logo_name(image)}
        except InputError as error:
            raise forms.ValidationError(str(error)) from None

    def clean_domains(self) -> list[str]:
        domains = [each.lower().removeprefix("@") for each in self.cleaned_data["domains"]]
        if wrong := [each for each in domains if not is_email(f"name@{each}")]:
            raise forms.ValidationError(f"{wrong[0]} is not a domain, such as example.org.")
        if not domains and self.cleaned_data.get("sign_up") == Operator.SignUp.DOMAINS:
            raise forms.ValidationError("Name at least one domain.")
        return domains


@admin.register(Operator)
class OperatorAdmin(EditableAdmin):
    area_path = ""
    form = OperatorForm
    readonly_fields = ["present_logo"]
    fieldsets = [
        (
            "What riders and drivers see",
            {"fields": ["name", "phone", "colour", "present_logo", "new_logo", "remove_logo"]},
        ),
        ("Sign-up and messages", {"fields": ["sign_up", "domains", "country", "language", "seen"]}),
    ]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect("admin:dispatch_operator_change", the_operator().pk)

    @admin.display(description="Logo")
    def present_logo(self, row: Operator) -> str:
        image = '<img src="{}" alt="The logo" style="height: 3rem; padding: .5rem; background: {}">'
        return format_html(image, row.logo_url, row.colour) if row.logo_url else "None"

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if (logo := form.cleaned_data["new_logo"]) or form.cleaned_data["remove_logo"]:
            Operator.objects.update(**(logo or {"logo": b"", "logo_name": ""}))
