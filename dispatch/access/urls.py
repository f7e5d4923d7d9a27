from allauth.socialaccount.providers.openid_connect import views as openid
from django.urls import include, path, re_path

from dispatch.access import branding, sign_in, taxis, tracking

accounts = [
    path("login/", sign_in.sign_in, name="account_login"),
    path("code/", sign_in.confirm, name="account_confirm_login_code"),
    path("who/", sign_in.who, name="account_who"),
    path("logout/", sign_in.sign_out, name="account_logout"),
    path("address/", sign_in.add_address, name="account_add_address"),
    path("taxi/", taxis.apply, name="account_apply_for_taxis"),
    path("oidc/<slug:provider_id>/login/", sign_in.work_account, name="openid_connect_login"),
    path("oidc/<slug:provider_id>/callback/", openid.callback, name="openid_connect_callback"),
    re_path(r"^logo/(?P<name>\w+\.\w+)$", branding.logo),
]
urlpatterns = [
    path("accounts/", include(accounts)),
    re_path(r"^track/(?P<token>[\w-]+)/?$", tracking.follow, name="track"),
    re_path(r"^(?:accounts|track)/", branding.no_such_page),
]
