import time

import pytest
from django.contrib.auth.models import User
from django.core.cache import caches
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from rest_framework.test import APIClient

from dispatch.models import Message, Operator
from dispatch.services.people.accounts import ADMINISTRATOR, VIEWER
from dispatch.services.people.operator import the_operator
from dispatch.services.people.roles import NotInvitedError, driver_of
from drivers.models import Driver
from riders.models import Rider
from tests.support.city import place
from tests.support.messaging import Visitor, code_in, last_code
from tests.support.staff import Staff

LOGIN = "/accounts/login/"


def operate(**values):
    Operator.objects.filter(pk=the_operator().pk).update(**values)


def entered(city, account, name, phone="", email=""):
    """As staff would enter a caller."""
    user = city.person(account, "rider").user
    Rider.objects.filter(user=user).update(name=name, phone=phone)
    User.objects.filter(pk=user.pk).update(email=email)
    return user.pk


def call(route, expect, key=None, **body):
    response = APIClient().post(
        f"/api/v1/sign-in/{route}/", body, headers=key and {"Idempotency-Key": key}
    )
    assert response.status_code == expect, response.content
    return response.json()


def test_a_newcomer_signs_up_by_mail_and_then_claims_the_rides_of_their_phone(city, post):
    operate(name="Dial\n-a-Bus", country="GB")
    caller, booked = (
        entered(city, "caller", "Mrs Ann Lee", "07400 123456"),
        city.ride("caller", "A", "C"),
    )
    ann = Visitor(HTTP_ACCEPT_LANGUAGE="de")
    ann.go(f"{LOGIN}?next=/ride/past/", address=" Ann@Example.org")
    (mail,) = post.mails()
    assert (mail["To"], mail["From"]) == ("ann@example.org", "Dial -a-Bus <jitney@localhost>")
    ann.go(code=code_in(mail.get_content()))
    assert not User.objects.filter(email="ann@example.org").exists()
    ann.go(name="<b>Ann</b>")
    assert (ann.path, Rider.objects.get(user=ann.user_id).language) == ("/ride/past/", "de")

    ann.go("/accounts/address/", address="+44 7400 123456")
    ((number, text),) = post.texts()
    assert (number, "Mrs Ann Lee" in ann.go(code=code_in(text))) == ("+447400123456", True)
    ann.go(person=caller)
    rider = Rider.objects.get()
    assert (ann.user_id, rider.user.email, rider.language) == (caller, "ann@example.org", "de")
    assert booked["status"] == "waiting"


def test_a_proved_number_opens_what_staff_entered_but_no_account_of_staff(city):
    operate(sign_up="invited", phone="+44 20 7946 0000")
    ann = entered(city, "a1", "Ann Lee", "02079460958 / (07400) 123-456")
    entered(city, "a2", "ann  lee", "+447400123456")
    city.ride("a1", "A", "C"), city.ride("a2", "C", "E", "12:00")
    entered(city, "olga", "Olga", "07400 123456")
    entered(city, "other", "Ann Lee", "07500 123456")
    (visitor := Visitor()).prove("07400123456")
    assert (visitor.path, visitor.user_id) == ("/ride/", ann)
    assert len(city.person("a1", "rider").read("rides")["results"]) == 2
    with pytest.raises(NotInvitedError):
        driver_of(User.objects.get(pk=ann))

    bob = entered(city, "bob", "Bob Lee", "07400 123456")
    assert "Ann Lee Bob Lee" in visitor.prove("07400123456")
    assert "Select a valid choice" in visitor.go(person=city.operator.user.pk)
    visitor.go(person=bob)
    assert visitor.user_id == bob


def test_the_policy_decides_who_gets_a_code_and_the_pages_do_not_tell(city):
    entered(city, "ann", "Ann", email="Ann@Home.example")
    User.objects.filter(pk=entered(city, "ban", "Ban", email="ban@work.example")).update(
        is_active=False
    )
    addresses = "ann@home.example", "new@work.example", "new@notwork.example", "+447400123456"
    for policy, admitted in {"open": 4, "domains": 2, "invited": 1}.items():
        operate(sign_up=policy, domains=["work.example"])
        Message.objects.all().delete()
        pages = set()
        for address in (*addresses, "ban@work.example"):
            visitor = Visitor()
            said = visitor.go(LOGIN, address=address) + visitor.go(code="x")
            pages.add(said.replace(address, ""))
        assert len(pages) == 1
        sent = Message.objects.exclude(text="").order_by("pk")
        assert [each.address for each in sent] == list(addresses[:admitted])


def test_a_code_expires_works_once_and_cannot_be_guessed(city, monkeypatch):
    entered(city, "ann", "Ann", email="ann@example.org")

    def ask(expect=202):
        return call("codes", expect, address="ann@example.org").get("ticket"), last_code()

    def refusal(ticket, code):
        return call("tokens", 409, ticket=ticket, code=code)["code"]

    ticket, code = ask()
    assert [refusal(ticket, "1") for _ in range(5)] == ["wrong_code"] * 4 + ["code_expired"]
    assert refusal(ticket, code) == "code_expired"
    ticket, code = ask()
    call("tokens", 201, ticket=ticket, code=f"{code[:3]} {code[3:]}")
    assert refusal(ticket, code) == "code_expired"
    ticket, code = ask()
    caches["process"].clear()
    ask(429)
    visitor = Visitor()
    assert "too many attempts" in visitor.go(LOGIN, address="ANN@example.org")
    later = time.time() + 601
    monkeypatch.setattr(time, "time", lambda: later)
    assert refusal(ticket, code) == "code_expired"
    for _ in range(4):  # Twenty wrong codes in a day, with whatever tickets.
        ticket, code = ask()
        later += 61
        assert [refusal(ticket, "1") for _ in range(5)].count("wrong_code") == 4
    ticket, code = ask()
    call("tokens", 429, ticket=ticket, code=code)


def test_bad_input_is_named_and_leads_nowhere_else(city):
    visitor = Visitor()
    for address in (
        "ann",
        "12345",
        "07400 123456",
        "a@b",
        '"a\\\nb"@x.org',
        "a@x.org\nBcc: b@x.org",
    ):
        assert "Enter an e-mail address" in visitor.go(LOGIN, address=address)
        assert call("codes", 400, address=address)["errors"][0]["field"] == "address"
    assert "no longer works" in visitor.go("/accounts/who/")
    visitor.go(f"{LOGIN}?next=//elsewhere.example/", address="ann@example.org")
    assert "Enter your code" in visitor.go("/accounts/who/", name="Ann")
    visitor.go(code=last_code())
    assert "This field is required" in visitor.go(name=" ")
    visitor.go(name="Ann")
    assert visitor.path == "/ride/"
    assert "Send me a code" in visitor.go("/accounts/logout/", sure=1)
    assert visitor.user_id == 0


def test_an_app_signs_a_driver_up_and_staff_approve_them_for_a_taxi(city):
    (ticket,) = {call("codes", 202, "k1", address="+447400123456")["ticket"] for _ in range(2)}
    proof = {"ticket": ticket, "code": last_code(), "drives": True}
    assert call("tokens", 409, **proof)["code"] == "name_needed"
    (token,) = {call("tokens", 201, "k2", **proof, name="Dee")["token"] for _ in range(2)}
    app = APIClient(HTTP_AUTHORIZATION=f"Bearer {token}")
    assert app.get("/api/v1/me/").json()["roles"] == ["driver"]
    shift = {"taxi": city.taxi("tom"), "place": place("A")}
    assert app.post("/api/v1/shifts/", shift).status_code in (400, 403)

    (dee := Visitor()).prove("+447400123456")
    assert dee.path == "/drive/"
    assert "Our staff have your request" in dee.go("/accounts/taxi/", ask=1)
    answer = {"driver": Driver.objects.get(name="Dee").pk, "approve": ""}
    assert Staff(VIEWER).post("/approvals/", answer).status_code == 403
    staff = Staff()
    assert "Tick the taxis" in staff.text("/approvals/", answer)
    assert "Dee is approved" in staff.text("/approvals/", {**answer, "taxis": shift["taxi"]})
    assert "approved to drive: tom's taxi" in dee.go()
    assert app.post("/api/v1/shifts/", shift).status_code == 201


def test_with_no_gateway_only_an_administrator_reads_a_code_unless_it_is_the_demo(city, settings):
    page = (visitor := Visitor()).go(LOGIN, address="ann@example.org")
    assert ("An administrator can read" in page, last_code() in page) == (True, False)
    paths = "/dispatch/message/", f"/dispatch/message/{Message.objects.get().pk}/change/"
    for staff, reads in ((Staff(ADMINISTRATOR), True), (Staff(), False)):
        assert [last_code() in staff.text(path) for path in paths] == [reads] * 2
    settings.JITNEY_DEMO = True
    assert last_code() in visitor.go()
    settings.JITNEY_EMAIL_URL = "smtp://127.0.0.1:1"
    assert last_code() not in visitor.go()


def test_an_administrator_sets_the_name_colour_logo_and_phone(city):
    staff, svg = Staff(ADMINISTRATOR), b'<svg xmlns="http://www.w3.org/2000/svg"/>'
    page = staff.get("/dispatch/operator/", follow=True)
    path, seen = page.request["PATH_INFO"], page.context["adminform"].form.initial["seen"]
    form = {"name": "Bus & Co", "phone": "0800 123", "colour": "#ffcc00", "language": "es"}
    form |= {"sign_up": "domains", "seen": seen}
    wrong = {"colour": "red;x:y", "new_logo": SimpleUploadedFile("a.png", b"<script>")}
    said = staff.text(path, form | wrong)
    assert all(each in said for each in ("Give a colour", "not a PNG", "at least one domain"))
    staff.text(path, form | {"domains": "@Work.example", "new_logo": SimpleUploadedFile("l", svg)})
    visitor = Visitor()
    assert all(each in visitor.go(LOGIN) for each in ("Bus & Co", "0800 123", "at work.example"))
    assert b"--brand: #ffcc00" in visitor.response.content
    logo = visitor.get(visitor.response.context["operator"].logo_url)
    assert (logo.content, logo["Content-Type"]) == (svg, "image/svg+xml")
    assert logo["Content-Security-Policy"].startswith("sandbox")
    assert Staff().post(path, form).status_code == 403


def test_staff_invite_people_by_a_form_or_a_table(city, tmp_path):
    operate(sign_up="invited")
    Staff().text("/drivers/driver/add/", {"name": "Dee", "email": "Dee@example.org"})
    (table := tmp_path / "riders.csv").write_text("id,E-mail address\nr1,Ann@example.org\nr2,ask\n")
    call_command("import_table", "riders", str(table), area=city.area.name)
    for address, path in {"dee@example.org": "/drive/", "ann@example.org": "/ride/"}.items():
        (visitor := Visitor()).prove(address)
        assert visitor.path == path
    assert User.objects.get(username="r2").email == ""
