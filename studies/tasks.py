from jobs.mail.delivery import OUTDATED
from studies.undelivered_mail import why_outdated

OUTDATED.append(why_outdated)
