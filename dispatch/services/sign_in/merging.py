"""Make one account of two that are the same person's."""

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.db.models import ForeignObjectRel, Model
from django.utils.translation import gettext as _

from dispatch.models import IdempotencyKey
from dispatch.services.store.errors import ConflictError
from routing.models import Area


def merge_accounts(kept: User, gone: User) -> User:
    """Everything moves to `kept`, tokens included. Its profile stands, and the gaps are filled."""
    try:
        with transaction.atomic():
            list(Area.objects.select_for_update(no_key=True).order_by("pk"))
            IdempotencyKey.objects.filter(user=gone).delete()
            for role in ("rider", "driver"):
                if hasattr(kept, role) and hasattr(gone, role):
                    _merge_people(getattr(kept, role), getattr(gone, role))
            kept.email = (gone.email if gone.last_login else kept.email) or kept.email or gone.email
            kept.save(update_fields=["email"])
            _replace(gone, kept)
    except IntegrityError:
        sentence = _("We could not join your two accounts. Please call us.")
        raise ConflictError("cannot_merge", sentence) from None
    return User.objects.get(pk=kept.pk)


def _merge_people(kept: Model, gone: Model) -> None:
    for field in kept._meta.concrete_fields:
        if not (field.is_relation or getattr(kept, field.attname)):
            setattr(kept, field.attname, getattr(gone, field.attname))
    kept.save()
    if hasattr(gone, "taxis") and hasattr(kept, "taxis"):
        kept.taxis.add(*gone.taxis.all())
    _replace(gone, kept)


def _replace(gone: Model, kept: Model) -> None:
    """By the models' own relations, so that no table can be forgotten."""
    for relation in gone._meta.get_fields(include_hidden=True):
        if isinstance(relation, ForeignObjectRel) and not relation.many_to_many:
            model, name = relation.field.model, relation.field.name
            if not model._meta.auto_created:
                model._default_manager.filter(**{name: gone}).update(**{name: kept})
    type(gone)._default_manager.filter(pk=gone.pk).delete()
