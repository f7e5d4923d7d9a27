from django.db.models import QuerySet
from django.utils import timezone

from dispatch.models import Alert


def resolve(alerts: QuerySet[Alert]) -> int:
    return alerts.filter(resolved_at=None).update(resolved_at=timezone.now())
