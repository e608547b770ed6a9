"""Who may reach each route, written from the roles' rights and not from the views' decorators.

A new route needs its name in `RIGHTS`. A new parameter needs a line in `PARAMETERS`, which names
one of `World.things`.
"""

from typing import NamedTuple

from tests.web.access.markers import (
    ADMINISTRATOR,
    COORDINATOR,
    PANEL,
    ROLES,
    STATISTICIAN,
    SUPERVISOR,
    Stage,
)

ANYONE, SIGNED_IN, CREATOR = "anyone", "signed in", "may create studies"
OWNER = "whoever made it"  # the coordinator; for others it does not exist


def members(*roles, **only_in):
    """Return each role with the stages in which it is let in."""
    return dict.fromkeys(roles, frozenset(Stage)) | only_in


APPROVED = {Stage.APPROVED, Stage.SECOND_APPROVAL, Stage.ARCHIVED}
SENT = APPROVED | {Stage.REVIEW, Stage.SECOND_REVIEW}
AUTHORS = (COORDINATOR, STATISTICIAN)

RIGHTS = [
    (
        ANYONE,
        """home health account_login account_logout account_inactive account_reset_password
        account_reset_password_done account_reset_password_from_key mfa_authenticate
        account_reset_password_from_key_done accounts:setup studies:invitation
        account_request_login_code account_confirm_login_code
        precision:public api: schema docs unknown""",
    ),
    (
        SIGNED_IN,
        """accounts:account account_change_password account_reauthenticate mfa_index
        mfa_activate_totp mfa_deactivate_totp mfa_view_recovery_codes mfa_generate_recovery_codes
        account_set_password accounts:tokens accounts:new_token api:studies""",
    ),
    (
        ADMINISTRATOR,
        """accounts: people person confirm link clear
        administration: anonymise work retry_all retry test_mail""",
    ),
    (CREATOR, "import studies:new api:imports"),
    (OWNER, "import_check import_design import_retry accounts:revoke_token api:import"),
    (members(*ROLES), "overview studies:method_file reports:report"),
    (members(*ROLES), "api: study measurands levels laboratories reports"),
    (members(*ROLES), "studies:document api: documents document questions"),
    # The answers to the coordinator's questions.
    (members(COORDINATOR), "studies:questionnaire"),
    (members(*AUTHORS), "studies: answers answers_workbook answers_csv"),
    (members(*AUTHORS, SUPERVISOR), "api:answers"),
    (members(COORDINATOR, SUPERVISOR), "studies:laboratory_answers api:send_answers"),
    # The plan.
    (members(*AUTHORS, PANEL), "studies: plan planner instructions homogeneity homogeneity_check"),
    (members(*AUTHORS, PANEL), "api:homogeneity"),
    # Running the study, and the key from codes to names.
    (
        members(COORDINATOR),
        """collection close close_for reopen remind import_more import_original trail
        studies: details design deadline measurands targets levels edit_instructions open settings
            participants add_laboratories laboratory invite_for take_for invite take issued member
            samples labels packing key key_workbook parcel messages question write outbox letter
            address_labels courier_csv tracking
            concentrations homogeneity_enter homogeneity_withdraw briefing precision:publish
        submissions: practice_round practice_plan practice_parcels practice_labels practice_packing
            assignments uses
        reports: remarks feedbacks remind close""",
    ),
    # One laboratory's own.
    (
        members(COORDINATOR, SUPERVISOR),
        """submissions: tasks taking_part instructions samples grid details save template upload
            paste confirm_upload attachment check discard receipt test_report practice
        reports: feedback feedback_figure feedback_pdf
        api: samples uploads practice""",
    ),
    (members(*AUTHORS, SUPERVISOR), "api:queries submissions: queries query"),
    (members(*AUTHORS, SUPERVISOR, panel=SENT), "api: submissions submission"),
    (members(*AUTHORS), "submissions: new_query withdraw_query"),
    # All results, by code.
    (
        members(*AUTHORS, panel=SENT),
        """analysis: workbench findings results tests decisions estimates final runs cell working
            figure plot news retry
        analysis:blanks api: blanks decisions runs run""",
    ),
    (members(STATISTICIAN), "analysis:effect"),
    # The report: being written, under review, and its latest version.
    (
        members(*AUTHORS),
        """reports: passage settings values preview preview_figure preview_pdf preview_changes send
            take_back""",
    ),
    (members(*AUTHORS, PANEL), "reports: comments resolve evidence"),
    (
        members(*AUTHORS, PANEL, supervisor=APPROVED | {Stage.AMENDING}),
        """reports: version read figure changes statement progress pdf certificate word excel
            statement_word
        api: report pdf""",
    ),
    (members(*ROLES), "precision:questions"),
]

# By a parameter's name or, which counts first, with the part of the path before it or its route.
PARAMETERS = {
    "<slug>": "study",
    "<code>": "code",
    "<role>": "role",
    "<measurand>": "measurand",
    "<measurand_id>": "measurand",
    "<comment_id>": "comment",
    "<level>": "level",
    "<document>": "document",
    "<job>": "job",
    "<slot>": "slot",
    "<format>": "format",
    "<uidb36>": "account in a link",
    "account_reset_password_from_key <key>": "password link",
    "setup/<token>": "setup link",
    "jobs/<pk>": "job",
    "people/<pk>": "person",
    "invitations/<token>": "invitation link",
    "invitations/<pk>": "invitation",
    "measurands/<pk>": "measurand",
    "laboratories/<pk>": "laboratory",
    "samples/<pk>": "laboratory",
    "members/<pk>": "member",
    "questions/<pk>": "question",
    "outbox/<pk>": "letter",
    "import/<key>": "held file",
    "import_original <key>": "imported file",
    "upload/<number>": "upload",
    "files/<number>": "attachment",
    "versions/<number>": "version",
    "submissions:test_report <slug>": "fabric study",
    "queries/<number>": "query",
    "plots/<key>": "plot",
    "write/<key>": "passage",
    "report/<number>": "report",
    "precision/<key>": "public key",
    "tokens/<number>": "token",
    "submissions/<number>": "version",
    "reports/<number>": "report",
    "runs/<id>": "run",
    "imports/<key>": "imported file",
}

# What a page needs after the question mark. Braces name one of `World.things`.
QUERIES = {
    "analysis:cell": {"lab": "{rival's code}", "level": "{first level}"},
    "analysis:effect": {
        "lab": "{rival's code}",
        "target": """["{rival's code}",null,null,null]""",
        "kind": "exclude",
        "ground": "technical",
    },
    "analysis:working": {"level": "{first level}"},
    "reports:feedback_figure": {"key": "{feedback figure}"},
    "reports:figure": {"key": "{figure}"},
    "reports:preview_figure": {"key": "{figure}"},
}

# What a post must say before the view looks at its address. Other posts are empty.
BODIES = {"import_design": {"design": "uniform"}}

# Routes that show the people of this world nothing, but lead them on or turn them away.
NEVER_SHOWN = {
    "accounts:setup": "There is an administrator already.",
    "account_reset_password_from_key": "It moves the key out of the address.",
    "mfa_authenticate": "Nobody is halfway through signing in.",
    "api:unknown": "It answers for addresses that do not exist.",
    "mfa_deactivate_totp": "Nobody has a second factor.",
    "mfa_view_recovery_codes": "Nobody has a second factor.",
    "mfa_generate_recovery_codes": "Nobody has a second factor.",
    "account_confirm_login_code": "Nobody has asked for a code.",
    "account_request_login_code": "It leads on whoever is signed in.",
    "account_set_password": "Everybody has a password.",
    "account_login": "It leads on whoever is signed in.",
    "reports:progress": "It leads to the version, unless a page polls it.",
    "reports:send": "It leads to the preview or the version, unless a worker is sending.",
    "mfa_index": "It leads to the account.",
    "analysis:workbench": "It leads to the only measurand.",
}

# The kinds of mark that a page tells whoever holds its link.
TOLD_BY_LINK = {"studies:invitation": {"title"}, "precision:public": {"title"}}


class Deed(NamedTuple):
    """A post that would succeed, on a route that lets in more people than may make it, or with an
    id in its body. At `stage`, those in `doers` change `table` with it, and nobody else ever does.
    """

    route: str
    doers: tuple
    stage: Stage
    table: str
    data: dict


_DECISION = {"kind": "exclude", "ground": "technical", "reason": "A fault."}
DEEDS = [
    Deed("studies:planner", AUTHORS, Stage.DRAFT, "studies_study", {"p": "12", "gamma": "3"}),
    Deed(
        "studies:samples",
        (COORDINATOR,),
        Stage.COLLECTING,
        "studies_laboratory",
        {"do": "dispatch", "laboratory": "{laboratory}", "dispatched_on": "{today}"},
    ),
    Deed(
        "submissions:details",
        (COORDINATOR, SUPERVISOR),
        Stage.COLLECTING,
        "submissions_attachment",
        {"remove": "{unsubmitted attachment}"},
    ),
    Deed(
        "submissions:query",
        (COORDINATOR, SUPERVISOR),
        Stage.COLLECTING,
        "submissions_query",
        {"answer": "They are right."},
    ),
    Deed(
        "analysis:cell",
        (STATISTICIAN,),
        Stage.ANALYSIS,
        "analysis_decision",
        {"do": "decide", "target": "{rival's cell}", **_DECISION},
    ),
    Deed(
        "analysis:cell",
        AUTHORS,
        Stage.ANALYSIS,
        "submissions_query",
        {"do": "ask", "text": "Is it right?"},
    ),
    Deed(
        "analysis:cell",
        AUTHORS,
        Stage.ANALYSIS,
        "submissions_submission",
        {
            "do": "move",
            "result": "{rival's result}",
            "level": "{second level}",
            "reason": "Swapped.",
            "despite_codes": "on",
        },
    ),
    Deed(
        "analysis:estimates",
        (STATISTICIAN,),
        Stage.ANALYSIS,
        "analysis_choices",
        {
            "estimator": "robust",
            "incomplete_cells": "keep",
            "negative_variance": "carry",
            "reason": "Stragglers.",
        },
    ),
    Deed(
        "analysis:final",
        (STATISTICIAN,),
        Stage.ANALYSIS,
        "analysis_choices",
        {"s_r": "constant", "s_R": "constant"},
    ),
    Deed(
        "reports:settings",
        AUTHORS,
        Stage.ANALYSIS,
        "reports_presentation",
        {"decimal": "comma", "quorum": "1"},
    ),
    Deed(
        "reports:version",
        (PANEL,),
        Stage.REVIEW,
        "reports_signature",
        {"meaning": "abstain", "password": "{password}"},
    ),
    Deed(
        "reports:comments",
        (*AUTHORS, PANEL),
        Stage.REVIEW,
        "reports_comment",
        {"parent": "{comment}", "text": "I agree."},
    ),
    Deed(
        "reports:take_back",
        (COORDINATOR,),
        Stage.APPROVED,
        "reports_version",
        {"amend": "yes", "reason": "A slip."},
    ),
    Deed(
        "api:submissions",
        (COORDINATOR, SUPERVISOR),
        Stage.COLLECTING,
        "submissions_submission",
        {"reason": "A slip.", "results": [{"code": "{sample}", "value": "41.5"}]},
    ),
    Deed(
        "api:uploads",
        (COORDINATOR, SUPERVISOR),
        Stage.COLLECTING,
        "submissions_submission",
        {"reason": "A slip.", "file": "code,value\n{sample},41.5\n"},
    ),
]


def _by_route():
    """In `RIGHTS`, a word that ends with a colon is the namespace of the names after it."""
    for right, names in RIGHTS:
        namespace = ""
        for word in names.split():
            if word.endswith(":"):
                namespace = word
            else:
                yield word if ":" in word else namespace + word, right


RIGHT_TO = dict(_by_route())
