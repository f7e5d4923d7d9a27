from typing import Any

from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, User
from django.db.models import QuerySet
from django.forms import EmailField
from django.http import HttpRequest, JsonResponse
from knox.models import AuthToken
from unfold import forms
from unfold.admin import ModelAdmin
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget, UnfoldAdminEmailInputWidget

from dispatch.dashboard.base import EditableAdmin, FreshForm, ReadOnlyAdmin, log_action
from dispatch.services.people.accounts import STAFF_ROLES, set_email, unnamed_account
from dispatch.services.people.privacy import erase_person, export_person
from dispatch.services.store.errors import ConflictError
from drivers.models import Driver
from riders.models import Rider

admin.site.unregister([User, Group, AuthToken])


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin[User], ModelAdmin):
    form = forms.UserChangeForm
    add_form = forms.UserCreationForm
    change_password_form = forms.AdminPasswordChangeForm
    list_display = ["username", "roles", "is_active", "last_login"]
    list_filter = ["is_staff", "groups", "is_active"]
    filter_horizontal = []
    show_full_result_count = False
    fieldsets = [(None, {"fields": ["username", "password", "email", "is_active", "groups"]})]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    def has_change_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        outranks = obj is not None and obj.is_superuser and not request.user.is_superuser
        return not outranks and super().has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False  # The staff log would go with the account.

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        return db_field.formfield(
            label="Staff role",
            help_text="A viewer looks, a dispatcher acts, and an administrator also sets up.",
            queryset=Group.objects.filter(name__in=STAFF_ROLES),
            widget=UnfoldAdminCheckboxSelectMultipleWidget,
        )

    def save_related(self, request: HttpRequest, form: Any, *args: Any, **kwargs: Any) -> None:
        super().save_related(request, form, *args, **kwargs)
        user = form.instance
        user.is_staff = user.is_superuser or user.groups.exists()
        user.save(update_fields=["is_staff"])

    @admin.display(description="Staff role")
    def roles(self, user: User) -> str:
        return "Superuser" if user.is_superuser else ", ".join(map(str, user.groups.all()))


@admin.register(LogEntry)
class StaffLogAdmin(ReadOnlyAdmin):
    area_path = ""
    list_display = fields = ["action_time", "user", "content_type", "object_repr", "action"]
    list_select_related = ["user", "content_type"]
    search_fields = ["user__username", "object_repr"]

    def action(self, entry: LogEntry) -> str:
        return entry.get_change_message() or entry.get_action_flag_display()


@admin.register(AuthToken)
class TokenAdmin(ReadOnlyAdmin):
    """Deleting a token revokes it."""

    area_path = ""
    list_display = fields = ["user", "token_key", "created", "expiry"]
    search_fields = ["user__username"]
    ordering = ["-created"]

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return bool(ModelAdmin.has_delete_permission(self, request, obj))


class PersonForm(FreshForm):
    email = EmailField(
        label="E-mail",
        required=False,
        max_length=254,
        help_text="They can sign in with this address, or with their mobile number.",
        widget=UnfoldAdminEmailInputWidget,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        if person := kwargs.get("instance"):
            kwargs["initial"] = {"email": person.user.email}
        super().__init__(*args, **kwargs)


@admin.register(Driver)
class PersonAdmin(EditableAdmin):
    area_path = ""
    form = PersonForm
    list_display = ["name", "user", "phone"]
    search_fields = ["name", "user__username", "user__email", "phone"]
    readonly_fields = ["user"]
    ordering = ["name"]
    actions = ["export", "erase"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        email = ["email"] * self.has_change_permission(request, obj)
        return ["name", "phone", *email, "user", "seen"]

    def has_privacy_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("auth.change_user")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    @admin.action(description="Export their data", permissions=["privacy"])
    def export(self, request: HttpRequest, rows: QuerySet[Any]) -> JsonResponse:
        for person in rows:
            log_action(request, person, "Export their data")
        headers = {"Content-Disposition": 'attachment; filename="people.json"'}
        return JsonResponse(
            {"people": [export_person(person.user) for person in rows]}, headers=headers
        )

    @admin.action(description="Erase their data for good", permissions=["privacy"])
    def erase(self, request: HttpRequest, rows: QuerySet[Any]) -> None:
        self.act_on(request, rows, erase)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if not change:
            obj.user = unnamed_account(obj._meta.model_name)
        super().save_model(request, obj, form, change)
        if "email" in form.changed_data:
            set_email(obj.user, form.cleaned_data["email"])


def erase(person: Rider | Driver, actor: User) -> None:
    if person.user.is_staff:
        raise ConflictError("is_staff", "Take their staff role away first.")
    erase_person(person.user, actor)
    person.refresh_from_db()
