from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from authlib.oidc.core import OpenIDCode
from django.contrib.auth.models import User
from oidc_provider_mock import run_server_in_thread
from rest_framework.test import APIClient

from dispatch.models import Operator
from dispatch.services.people.operator import the_operator
from tests.support.messaging import Visitor
from tests.support.servers import free_port

pytestmark = pytest.mark.filterwarnings("ignore:get_jwt_config")
START = "/accounts/oidc/work/login/"


def use_provider(settings, url):
    app = {"provider_id": "work", "client_id": "jitney", "secret": "s"}
    settings.SOCIALACCOUNT_PROVIDERS = {
        "openid_connect": {"APP": {**app, "settings": {"server_url": url}}}
    }


@pytest.fixture
def provider(settings, monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    with run_server_in_thread() as server:
        use_provider(settings, url := f"http://127.0.0.1:{server.server_port}")
        # As real providers do, it is to name the key that signs a token.
        header = {"alg": "RS256", "kid": requests.get(f"{url}/jwks").json()["keys"][0]["kid"]}
        monkeypatch.setattr(OpenIDCode, "get_encode_header", lambda *_: header)
        yield url


def test_an_employers_accounts_sign_in_under_the_policy(city, provider):
    def authorise(visitor, subject, **claims):
        if claims:
            requests.put(f"{provider}/users/{subject}", json=claims).raise_for_status()
        visitor.go(START, next="/ride/")
        answer = requests.post(visitor.path, {"sub": subject}, allow_redirects=False)
        return urlsplit(answer.headers["Location"])

    def signed_in(subject, **claims):
        back = authorise(visitor := Visitor(), subject, **claims)
        visitor.go(f"{back.path}?{back.query}")
        return User.objects.filter(pk=visitor.user_id).first()

    Operator.objects.filter(pk=the_operator().pk).update(
        sign_up="domains", domains=["work.example"]
    )
    ann = city.person("ann", "rider").user
    User.objects.filter(pk=ann.pk).update(email="ann@home.example")
    assert "work account" in Visitor().go("/accounts/login/")
    assert signed_in("eve", email="ann@home.example", email_verified=False) is None
    assert signed_in("out", email="out@other.example", email_verified=True) is None
    assert signed_in("ann", email="ann@home.example", email_verified=True) == ann
    bob = signed_in("bob", email="bob@work.example", name="Bob Lee")
    assert bob.rider.name == "Bob Lee"
    assert signed_in("bob", email="lee@work.example") == bob

    back = authorise(Visitor(), "bob")
    grant = {"grant_type": "authorization_code", "code": parse_qs(back.query)["code"][0]}
    grant["redirect_uri"] = back._replace(query="").geturl()
    id_token = requests.post(f"{provider}/oauth2/token", grant, auth=("jitney", "s")).json()[
        "id_token"
    ]
    app = APIClient()
    assert app.post("/api/v1/sign-in/tokens/", {"id_token": f"{id_token}A"}).status_code == 400
    token = app.post("/api/v1/sign-in/tokens/", {"id_token": id_token}).json()["token"]
    app.credentials(HTTP_AUTHORIZATION=f"Bearer {token}")
    assert len(app.get("/api/v1/me/data/").json()["work_accounts"]) == 1
    assert app.delete("/api/v1/me/data/").status_code == 204
    assert signed_in("bob") not in (bob, None)


def test_a_provider_that_fails_leads_back_to_the_code(city, settings):
    use_provider(settings, f"http://127.0.0.1:{free_port()}")
    assert "did not sign you in" in Visitor().go(START, next="")
    assert "did not sign you in" in Visitor().go("/accounts/oidc/work/callback/?state=a&code=b")
