from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from unfold.decorators import display

from dispatch.dashboard.base import ReadOnlyAdmin
from dispatch.models import Message
from dispatch.services.messages import outbox
from dispatch.services.people.accounts import ACT
from riders.models import Channel

_COLOURS = {"Sent": "success", "Failed": "danger", "Queued": "warning", "Kept here": "info"}
_GATEWAYS = {Channel.EMAIL: "E-mails (JITNEY_EMAIL_URL)", Channel.SMS: "Texts (JITNEY_SMS_URL)"}


@admin.register(Message)
class MessageAdmin(ReadOnlyAdmin):
    area_path = ""
    list_filter = ["status", "kind", "channel"]
    list_select_related = ["user__rider"]
    search_fields = ["address", "user__rider__name"]
    actions = ["send_again"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        return ["created_at", "kind", "recipient", "outcome", *self._text(request), "problem"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        said = ["kind", "recipient", "ride", "subject", *self._text(request)]
        return [*said, "status", "problem", "attempts", "created_at", "sent_at", "stale_at"]

    get_readonly_fields = get_fields

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        lacking = [name for channel, name in _GATEWAYS.items() if not outbox.has_gateway(channel)]
        if lacking and request.method == "GET" and self.has_view_permission(request):
            messages.info(request, f"Kept here until a gateway is set: {' and '.join(lacking)}.")
        return super().changelist_view(request, extra_context)

    @admin.action(description="Send again", permissions=["act"])
    def send_again(self, request: HttpRequest, rows: QuerySet[Message]) -> None:
        self.act_on(request, rows, outbox.send_again)

    @admin.display(description="To", ordering="address")
    def recipient(self, row: Message) -> str:
        rider = getattr(row.user, "rider", None)
        return f"{rider}, {row.address}" if rider else row.address

    @display(description="Status", ordering="status", label=_COLOURS)
    def outcome(self, row: Message) -> str:
        return row.get_status_display()

    def ride(self, row: Message) -> str:
        link = row.request_id and reverse("ride", args=[row.request_id])
        return format_html('<a href="{}">Open the ride</a>', link) if link else "None"

    @admin.display(description="Text")
    def text_without_codes(self, row: Message) -> str:
        return "" if row.kind == Message.Kind.CODE else row.text

    @admin.display(description="Text")
    def text_with_kept_codes(self, row: Message) -> str:
        return row.text if row.status == Message.Status.KEPT else self.text_without_codes(row)

    def _text(self, request: HttpRequest) -> list[str]:
        """A sign-in code is for those who manage accounts, and a boarding code not for viewers."""
        if request.user.has_perm("auth.change_user"):
            return ["text_with_kept_codes"]
        return ["text_without_codes"] if request.user.has_perm(ACT) else []
