from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils import timezone

from dispatch.models import Alert, Event


def resolve(alerts: QuerySet[Alert]) -> int:
    return alerts.filter(resolved_at=None).update(resolved_at=timezone.now())


def resolve_alert(alert: Alert, actor: User | None = None) -> None:
    if resolve(Alert.objects.filter(pk=alert.pk)):
        Event.objects.create(
            area_id=alert.area_id,
            time=timezone.now(),
            kind="alert.resolved",
            actor=actor,
            data={"alert": alert.pk},
        )
