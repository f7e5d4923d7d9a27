from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from dispatch.api.base import IsOperator
from dispatch.services.store.events import events_after, payload, publish_events


class CursorForm(serializers.Serializer[Any]):
    after = serializers.IntegerField(min_value=0, max_value=2**62, default=0)
    limit = serializers.IntegerField(min_value=1, max_value=1000, default=100)


class EventSerializer(serializers.Serializer[Any]):
    id = serializers.CharField(help_text="Never used again, even after a restore.")
    position = serializers.IntegerField()
    type = serializers.CharField()
    timestamp = serializers.DateTimeField()
    data = serializers.DictField()  # type: ignore[assignment]


class EventPageSerializer(serializers.Serializer[Any]):
    results = EventSerializer(many=True)
    cursor = serializers.IntegerField(help_text="Send it back as `after`.")


class Events(APIView):
    permission_classes = [IsAuthenticated, IsOperator]

    @extend_schema(parameters=[CursorForm], responses=EventPageSerializer)
    def get(self, request: Request) -> Response:
        """What has happened, oldest first, for operators. Following the cursor misses nothing."""
        (form := CursorForm(data=request.query_params)).is_valid(raise_exception=True)
        after, limit = form.validated_data.values()
        publish_events()
        results = list(map(payload, events_after(after)[:limit]))
        return Response(
            {"results": results, "cursor": results[-1]["position"] if results else after}
        )
