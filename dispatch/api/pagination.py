from rest_framework.pagination import CursorPagination


class NewestFirst(CursorPagination):
    """By cursor, so that rows which arrive meanwhile neither repeat nor hide others."""

    ordering = "-pk"
    page_size = 50
    page_size_query_param = "limit"
    max_page_size = 500
