from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.core.validators import RegexValidator
from django.db import models


class Operator(models.Model):
    """Who runs the service, as riders and drivers see it. There is one row, or none yet."""

    class SignUp(models.TextChoices):
        OPEN = "open", "Anybody"
        DOMAINS = "domains", "Anybody with an address at these domains"
        INVITED = "invited", "Nobody else (invitation only)"

    name = models.CharField(max_length=60, default="Jitney")
    colour = models.CharField(
        max_length=7,
        default="#0a6fa6",
        validators=[RegexValidator(r"^#[0-9a-fA-F]{6}\Z", "Give a colour such as #0a6fa6.")],
    )
    logo = models.BinaryField(default=b"")
    logo_name = models.CharField(max_length=30, blank=True, editable=False)
    phone = models.CharField(max_length=30, blank=True, help_text="Where riders ring for help.")
    country = models.CharField(
        max_length=2,
        blank=True,
        help_text="Of phone numbers that are written without a country code.",
    )
    language = models.CharField(
        max_length=10,
        choices=settings.LANGUAGES,
        default="en",
        help_text="Of messages to riders who have not chosen one.",
    )
    sign_up = models.CharField(
        "who may sign up",
        max_length=10,
        choices=SignUp,
        default=SignUp.OPEN,
        help_text="Riders and drivers whom staff have entered can always sign in.",
    )
    domains = ArrayField(
        models.CharField(max_length=253),
        default=list,
        blank=True,
        help_text="Such as example.org, with commas between.",
    )
    told_until = models.BigIntegerField(
        default=0, editable=False, help_text="The position of the last event that messages follow."
    )

    class Meta:
        verbose_name_plural = "operator"
        constraints = [models.CheckConstraint(name="one_operator", condition=models.Q(id=1))]

    def __str__(self) -> str:
        return self.name

    @property
    def logo_url(self) -> str:
        return self.logo_name and f"/accounts/logo/{self.logo_name}"
