from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, User
from django.http import HttpRequest
from knox.models import AuthToken
from unfold import forms
from unfold.admin import ModelAdmin

from dispatch.dashboard.base import ReadOnlyAdmin
from drivers.models import Driver
from riders.models import Rider

admin.site.unregister([User, Group, AuthToken])


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin[User], ModelAdmin):
    form = forms.UserChangeForm
    add_form = forms.UserCreationForm
    change_password_form = forms.AdminPasswordChangeForm


@admin.register(Group)
class GroupAdmin(auth_admin.GroupAdmin, ModelAdmin):
    pass


@admin.register(AuthToken)
class TokenAdmin(ReadOnlyAdmin):
    """Deleting a token revokes it."""

    list_display = fields = ["user", "token_key", "created", "expiry"]
    search_fields = ["user__username"]
    ordering = ["-created"]

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return bool(ModelAdmin.has_delete_permission(self, request, obj))


@admin.register(Rider, Driver)
class PersonAdmin(ModelAdmin):
    list_display = ["name", "user", "phone"]
    search_fields = ["name", "user__username", "phone"]
    raw_id_fields = ["user"]
    ordering = ["name"]
