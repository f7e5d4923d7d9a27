"""Every setting that an operator may change is an environment variable: see docs/operating.md."""

import gc
import os
import secrets
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import unquote, urlsplit

import django_stubs_ext
import environ
from django.core.exceptions import ImproperlyConfigured

from config import paths
from config.database.time_limits import CONNECT_S
from config.embedded import postgres, valkey

paths.use_kernel_cache()
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # A fit leaves the other cores to dispatch.
gc.set_threshold(50_000)  # At the usual 700, collecting takes a fifth of a start.
django_stubs_ext.monkeypatch()
env = environ.Env()

JITNEY_HOME = paths.home()
# How long POST /rides/ waits for a worker before it answers "pending".
JITNEY_WAIT_S = env.float("JITNEY_WAIT_S", 3.0)
JITNEY_POSITION_DAYS = env.float("JITNEY_POSITION_DAYS", 7.0)
JITNEY_MAP_STYLE = env.str("JITNEY_MAP_STYLE", "")
JITNEY_CALLS_A_MINUTE = env.int("JITNEY_CALLS_A_MINUTE", 6000)
JITNEY_PRIVATE_URLS = env.bool("JITNEY_PRIVATE_URLS", False)
JITNEY_DEMO = env.bool("JITNEY_DEMO", False)

try:
    SECRET_KEY = env.str("JITNEY_SECRET_KEY", "") or paths.secret("secret_key")
except OSError:  # The simulator needs no state directory. A server stops at it, and says so.
    SECRET_KEY = secrets.token_hex(32)
DEBUG = env.bool("JITNEY_DEBUG", False)
_public_hosts = env.list("JITNEY_HOSTS", default=[])
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *_public_hosts]
if _public_hosts:  # Behind a proxy with TLS.
    CSRF_TRUSTED_ORIGINS = [f"https://{host}" for host in _public_hosts]
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^metrics$"]
    SECURE_HSTS_SECONDS = 365 * 86_400
    ALLAUTH_TRUSTED_PROXY_COUNT = 1
# Where the links in messages lead. `up` names its own port.
_own_url = env.str("JITNEY_OWN_URL", "http://127.0.0.1:8000")
JITNEY_URL = f"https://{_public_hosts[0].lstrip('.')}" if _public_hosts else _own_url
SILENCED_SYSTEM_CHECKS = [
    *("security.W005", "security.W021"),  # HSTS for the operator's other hosts is not ours to set.
    "axes.W006",  # Behind a proxy, every login comes from one address.
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "UserAttributeSimilarity")
]
AXES_FAILURE_LIMIT, AXES_COOLOFF_TIME, AXES_LOCKOUT_PARAMETERS = (
    5,
    timedelta(minutes=15),
    ["username"],
)
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_ENABLE_ADMIN = AXES_VERBOSE = False

ACCOUNT_ADAPTER = "dispatch.access.adapters.AccountAdapter"
ACCOUNT_LOGIN_BY_CODE_FORMAT = {"numeric": True, "length": 6, "dashed": False}
# The key is the address. A whole office may come from one IP address.
ACCOUNT_RATE_LIMITS = {
    "request_login_code": "30/m/ip,300/h/ip,3/m/key,10/h/key",
    "login_failed": "60/m/ip,20/d/key",
}
SOCIALACCOUNT_ADAPTER = "dispatch.access.adapters.WorkAccountAdapter"
SOCIALACCOUNT_PROVIDERS = {}
if any(_provider := urlsplit(env.str("JITNEY_OIDC_URL", ""))):
    if not _provider.username:
        raise ImproperlyConfigured("JITNEY_OIDC_URL is to be https://CLIENT:SECRET@ISSUER.")
    _issuer = _provider._replace(netloc=_provider.netloc.rpartition("@")[2]).geturl().rstrip("/")
    SOCIALACCOUNT_PROVIDERS["openid_connect"] = {
        "OAUTH_PKCE_ENABLED": True,
        "APP": {
            "provider_id": "work",
            "client_id": unquote(_provider.username),
            "secret": unquote(_provider.password or ""),
            "settings": {"server_url": _issuer},
        },
    }

INSTALLED_APPS = [
    "unfold",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "knox",
    "axes",
    "allauth",
    "allauth.account",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "routing",
    "riders",
    "drivers",
    "dispatch",
    "config",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "dispatch.api.middleware.skip_the_rest",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "dispatch.phones.languages.language_middleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "dispatch.dashboard.scope.area_middleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "config.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [paths.PROJECT / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "dispatch.access.branding.operator",
            ],
            "libraries": {
                "dashboard": "dispatch.dashboard.templatetags.dashboard",
                "phones": "dispatch.phones.templatetags.phones",
            },
        },
    }
]
TIME_ZONE = "UTC"
LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("es", "Spanish"), ("de", "German")]
# The compiled catalogues are committed, so that an installation needs no gettext.
LOCALE_PATHS = [paths.PROJECT / "dispatch/locale"]
FORMAT_MODULE_PATH = "config.formats"
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"

EMBEDDED_DATABASE = not env.str("DATABASE_URL", "")
_database = env.db_url_config(
    env.str("DATABASE_URL", "") or postgres.url(JITNEY_HOME),
    engine="config.embedded.backend" if EMBEDDED_DATABASE else "config.database",
)
DATABASES = {
    "default": {
        **_database,
        "HOST": unquote(_database.get("HOST", "")),  # libpq's spelling of a socket's folder.
        # Django binds its own values in the client, so only `services/store/sql` prepares.
        "OPTIONS": {
            "connect_timeout": CONNECT_S,
            "prepare_threshold": 5,
            **_database.get("OPTIONS", {}),
        },
        # Connecting for each request and task would cost several times the match itself.
        "CONN_MAX_AGE": 600,
        "CONN_HEALTH_CHECKS": True,
    }
}
CACHES = {
    # Sign-in codes and their limits, which all processes must share.
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "dispatch_cacheentry",
        "OPTIONS": {"MAX_ENTRIES": 1_000_000},
    },
    "process": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 20_000},
    },
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

MEDIA_ROOT = env.str("JITNEY_STORAGE", "") or JITNEY_HOME / "storage"
STATIC_URL = "/static/"
_maplibre = find_spec("maplibre")  # Only its copy of MapLibre GL JS is used.
STATICFILES_DIRS = [("maplibre", Path(str(_maplibre and _maplibre.origin)).parent / "srcjs")]
WHITENOISE_USE_FINDERS = True
DATA_UPLOAD_MAX_MEMORY_SIZE = 5 << 20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000  # A form may list every pair of zones, or a day's rides.

JITNEY_EMAIL_URL = env.str("JITNEY_EMAIL_URL", "")
vars().update(env.email_url_config(JITNEY_EMAIL_URL or "consolemail://"))
DEFAULT_FROM_EMAIL = SERVER_EMAIL = env.str(
    "JITNEY_EMAIL_FROM", f"jitney@{_public_hosts[0].lstrip('.') if _public_hosts else 'localhost'}"
)
EMAIL_TIMEOUT = 20
JITNEY_SMS_URL = env.str("JITNEY_SMS_URL", "")

EMBEDDED_BROKER = not env.str("CELERY_BROKER_URL", "")
CELERY_BROKER_URL = env.str("CELERY_BROKER_URL", "") or valkey.url(JITNEY_HOME)
# Sending fails at once while the broker is down, and it keeps no copy of a task that a worker has
# taken. The sweep makes up for both.
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "max_retries": 0,
    "socket_connect_timeout": 1,
    "socket_timeout": 2,
    "ack_emulation": False,
}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_DB_REUSE_MAX = 1_000_000
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_TASK_DEFAULT_QUEUE = "matching"
CELERY_TASK_QUEUES = {
    name: {"exchange": name, "routing_key": name} for name in ("matching", "upkeep", "optimise")
}
CELERY_TASK_ROUTES = {
    f"dispatch.tasks.{name}": {"queue": "upkeep"} for name in ("sweep", "publish", "prune")
}
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {
    name: {"task": f"dispatch.tasks.{name}", "schedule": seconds, "options": {"expires": seconds}}
    for name, seconds in {
        "sweep": 3,
        "publish": 2,
        "prune": 600,
        **({"animate_demo": 2} if JITNEY_DEMO else {}),
    }.items()
}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["dispatch.api.tokens.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["dispatch.api.limits.JSONParser"],
    "DEFAULT_THROTTLE_CLASSES": ["dispatch.api.limits.AccountThrottle"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "dispatch.api.pagination.NewestFirst",
    "DEFAULT_SCHEMA_CLASS": "dispatch.api.schema.Schema",
    "EXCEPTION_HANDLER": "dispatch.api.problems.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
REST_KNOX = {"AUTH_HEADER_PREFIX": "Bearer"}
SPECTACULAR_SETTINGS = {
    "TITLE": "Jitney",
    "DESCRIPTION": "Shared rides. Errors are RFC 9457 problem documents.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "ENUM_NAME_OVERRIDES": {
        "Feature": "routing.models.journey.Feature",
        "Service": "riders.models.Service",
        "OptionKind": "dispatch.services.matching.quotes.KINDS",
        "AccessMode": "riders.models.AccessMode",
        "RideStatus": "riders.models.RideRequest.Status",
        "TripStatus": "dispatch.models.Trip.Status",
        "MatchStatus": "dispatch.models.Match.Status",
        "UpdateStatus": "routing.models.SpeedUpdate.Status",
        "StopKind": "dispatch.models.Stop.Kind",
        "RunStatus": "dispatch.models.OptimisationRun.Status",
        "ChangeStatus": "dispatch.models.RunChange.Status",
        "EntryStatus": "dispatch.models.PoolEntry.Status",
        "Job": "dispatch.models.Job",
        "AlertKind": "dispatch.models.Alert.Kind",
    },
}
UNFOLD = {
    "SITE_TITLE": "Jitney",
    "SITE_HEADER": "Jitney",
    "SITE_URL": None,
    "SITE_SYMBOL": "local_taxi",
    "SITE_SUBHEADER": "dispatch.dashboard.navigation.area_name",
    "SITE_DROPDOWN": "dispatch.dashboard.navigation.other_areas",
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": "/static/jitney/icon.svg"}],
    "SIDEBAR": {"navigation": "dispatch.dashboard.navigation.sidebar"},
    "STYLES": ["/static/jitney/dashboard.css"],
    "SCRIPTS": ["/static/jitney/pages.js"],
    "COLORS": {
        "primary": {
            str(shade): f"oklch({light}% {chroma} 235)"
            for shade, light, chroma in [
                *((50, 97.7, 0.013), (100, 95.1, 0.026), (200, 90.1, 0.058), (300, 82.8, 0.1)),
                *((400, 74.6, 0.14), (500, 68.5, 0.15), (600, 52, 0.125), (700, 46, 0.11)),
                *((800, 41, 0.095), (900, 36, 0.08), (950, 29, 0.065)),
            ]
        }
    },
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
        "json": {"class": "config.logs.JsonFormatter"},
    },
    "filters": {"without_probes": {"()": "config.logs.WithoutProbes"}},
    "handlers": {
        "console": {
            "filters": ["without_probes"],
            "class": "logging.StreamHandler",
            "formatter": env.str("JITNEY_LOG_FORMAT", "plain"),
        }
    },
    "root": {"handlers": ["console"], "level": env.str("JITNEY_LOG_LEVEL", "WARNING")},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}, "numba": {"level": "WARNING"}},
}
