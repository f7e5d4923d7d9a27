"""A mail server and an SMS gateway on loopback, and a visitor who signs in by their codes."""

import json
import re
from contextlib import contextmanager
from email import message_from_bytes, policy
from html import unescape
from http.server import BaseHTTPRequestHandler

import environ
from django.test import Client
from django.utils.html import strip_tags

from dispatch import tasks
from dispatch.models import Message
from tests.support.servers import certify, mail_server
from tests.support.web import running


class Post:
    """What the two have taken. Reading either first plays the workers."""

    def __init__(self):
        self.envelopes, self.bodies, self.status = [], [], 200

    def work(self):
        tasks.publish()
        for channel in ("email", "sms"):
            tasks.send_messages(channel)

    def mails(self):
        """Those since the last call."""
        self.work()
        taken, self.envelopes[:] = list(self.envelopes), []
        return [message_from_bytes(each.content, policy=policy.default) for each in taken]

    def texts(self):
        """Those since the last call, each with its number."""
        self.work()
        taken, self.bodies[:] = list(self.bodies), []
        return [(each["to"], each["message"]) for each in taken]


@contextmanager
def gateways(settings, monkeypatch, folder):
    post = Post()

    class Gateway(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if post.status == 200:
                post.bodies.append(body)
            self.send_response(post.status)
            self.end_headers()

    certificate, key = certify(folder)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    with mail_server(certificate, key) as (url, post.envelopes), running(Gateway) as address:
        settings.JITNEY_EMAIL_URL, settings.JITNEY_SMS_URL = url, f"{address}/send"
        for name, value in environ.Env.email_url_config(url).items():
            setattr(settings, name, value)
        yield post


def code_in(text):
    return re.search(r"\b\d{6}\b", text)[0]


def last_code():
    return code_in(Message.objects.filter(kind="code").latest("pk").text)


class Visitor(Client):
    """Somebody on the pages for riders and drivers. `path` is where they have got to."""

    def go(self, path=None, **form):
        """What the page says. It follows redirects, but not beyond signing in."""
        self.path = path or self.path
        self.response = self.post(self.path, form) if form else self.get(self.path)
        if self.response.status_code == 302:
            self.path = self.response.url
            return self.go() if self.path.startswith("/accounts/") else ""
        return " ".join(unescape(strip_tags(self.response.content.decode())).split())

    def prove(self, address, start="/accounts/login/"):
        self.go(start, address=address)
        return self.go(code=last_code())

    @property
    def user_id(self):
        return int(self.session.get("_auth_user_id", 0))
