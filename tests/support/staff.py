from html import unescape

from django.contrib.auth.models import User
from django.test import Client
from django.utils.html import strip_tags

from dispatch.services.people.accounts import DISPATCHER, staff_group


class Staff(Client):
    """Somebody who is logged in to the dashboard."""

    def __init__(self, role=DISPATCHER):
        super().__init__()
        self.user = User.objects.create_user(role.lower(), is_staff=True)
        self.user.groups.add(staff_group(role))
        self.force_login(self.user)

    def text(self, path, form=None):
        """What the page says, or the page that a form leads to."""
        response = (
            self.get(path, follow=True) if form is None else self.post(path, form, follow=True)
        )
        assert response.status_code == 200, response
        return " ".join(unescape(strip_tags(response.content.decode())).split())

    def act(self, ride, seen=None, **form):
        path = f"/rides/{ride.id}/"
        return self.text(path, {"seen": seen or self.get(path).context["seen"], **form})
