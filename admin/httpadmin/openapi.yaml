openapi: 3.0.3
info:
  title: Sekisho policy editing
  version: "1"
  description: |
    Reads and changes policy rows. The host application identifies the caller.

    Reading takes `policy, Watch`, and changing takes `policy, Edit`, in `*` or in a domain. docs/policy-editing.md has the rules.
    A caller "below `*`" holds the permission only in some domains. Their answers cover only those domains,
    and a missing domain gets the same 403 as a forbidden one.
    Every request sees all changes that were acknowledged before it began, on any instance.

    A grant with a `source` is not a policy row. It is kept in one of the application's tables, and cannot be removed here.
    History and exports have policy rows only. If a caller's own rights rest on more than 100,000 grants in one table, they get a 501.
    Only grants that can lead to a `policy` permission count towards that, so owning a million documents costs nothing.

    The API sees only the caller's sign-in token. Previews, `/rights` and `/explain` leave out the groups in other people's tokens.

    Every route also takes `lang=en` or `lang=ja`. Messages then come as the web page shows them, in words for people who are not
    programmers, and roles come with the host's labels. A time in such a message is RFC 3339, between U+2068 and U+2069.
    `Accept-Language` is ignored. The host's own messages, such as one that refuses a sign-in, are never translated.

    A request that a browser marks as cross-site gets a 403. An unknown or repeated parameter or field gets a 400.

    An "ordinary" model is one that lists can use. Its columns may come in any order. Under such a model, Casbin confirms each right that is shown.
    Under any other, `/rights`, `/people`, `/access`, `/who` and `/roles` answer 501. The message names the term of the model that is in the way.
    If the model's rows have no domain, each is shown in `*`. If the matcher does not call `domainOf`, a thing of any kind can be a row's domain.
servers:
  - url: .
    description: The folder that serves this file, such as /admin/api.
paths:
  /me:
    get:
      operationId: getMe
      summary: Who the caller is and what they may do. Answers anyone who is identified.
      responses:
        "200": {description: The caller., content: {application/json: {schema: {$ref: "#/components/schemas/Me"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /changes:
    post:
      operationId: change
      summary: Add and remove rows, all or none, or preview doing so.
      description: |
        History keeps the change with its author and reason. A change that alters nothing makes no revision.
        The rules of who may change what are applied under the revision's lock, to the policy and the tables as they are then.
        So if the last two administrators resign at once, one of them stays.
        Each row is judged by itself, and not by its effect today: a group that is empty now may gain rights tomorrow.

        **Ends.** Adding a grant replaces the same grant with another end, or with none. A warning tells of a grant that gets shorter.
        To shorten a grant takes the same rights as to remove it. Removing a grant removes it whatever its end.
        If the caller's own right ends too soon, the 403 names that time, unless a table sets it. A window that ends after the year 8999 counts as having no end.
        A right from a table can be handed on until its row ends. A renewal that has not begun does not extend that.

        **Removing.** Rows to remove are not checked against what exists.
        A caller in `*` can remove any stored row, however stale or malformed, by its fields or by its `key`.
        If a table gives the same grant as a removed row, a warning says that the grant still holds.

        **Near misses.** A new role, object or action is a near miss if it differs from a known one only in case or width, as `edit` does from `Edit`.
        So is one that is a single letter away from an object or action that an operation declares.
        The 400 suggests the known name, and `accept_new_names` overrides it.

        **Warnings.** These do not stop a change:

        - a name that resembles a known one less closely
        - a grant of a role that holds nothing
        - a value such as `user:*`, which only looks like a pattern
        - a row whose values seem to be swapped; the warning gives the likely row
        - a row for a person whom the host's `LookupNames` leaves out, unless the lookup fails
        - a grant to a group with no members and no permissions, such as `Yui Nakamura` or `user：7`; the warning names the likely person
        - the removal of a row that the caller could not add back

        **Refusals.**

        - 400: A row has the wrong shape, or a field that is blank, padded or over 100 characters. A row is both added and removed.
          The role of a grant that ends has over 79 characters.
          A domain is not of a domain kind or, for a caller in `*`, does not exist. An end has passed. A name is a near miss.
          A person is given as a role. A grant to remove is kept in a table; the message names the table and its row.
        - 403: The caller may not change a row, or the row would outlast their own right.
        - 409: `expected_revision` or `expected_preview` no longer fits. Or no user would be left with a permanent `policy, Edit` in `*`.
          A table grant with no end counts for that. Of the groups in tokens, only the caller's own count.
          If every administrator's right already ends, they can still make changes that leave them an administrator.
        - 413: The body is over 16 MiB. Import a file instead.
        - 503: The database failed or timed out. A small change waits up to 30 seconds for another change's lock.
          If the failure came during the commit, the message says that the change may have been made.

        Under a model of the host's own, a caller in `*` gets only a warning for a missing domain, a near miss, or a person given as a role.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Change"}}}
      responses:
        "200": {$ref: "#/components/responses/Outcome"}
        default: {$ref: "#/components/responses/Problem"}
  /transfers:
    post:
      operationId: transfer
      summary: Copy a subject's rows to others, hand them over, or remove them all, as one change. Or preview doing so.
      description: |
        Give `from` and `to` to copy the rows. Add `remove` to hand them over. Give only `from` and `remove` to remove them all.

        It takes the rows that name `from` and that the caller may watch. Grants keep their ends, and no recipient's own grant is shortened.
        Table grants, bans, and rows that the caller may not give or remove stay as they are. `left_out` lists them, each with the reason.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Transfer"}}}
      responses:
        "200": {$ref: "#/components/responses/Outcome"}
        default: {$ref: "#/components/responses/Problem"}
  /rows:
    get:
      operationId: listRows
      summary: Search the rows, in their stored order.
      description: |
        With `subject`, `role` or `domain`, the table grants that match follow the rows.
        `q` finds rows by at most 1,000 titles of each kind, and 1,000 people's names.
      parameters:
        - {name: q, in: query, description: "Part of a field, of a domain's label or of a person's name, in any case.", schema: {type: string}}
        - {name: type, in: query, description: "`g` for grants, `p` for permissions.", schema: {type: string}}
        - {name: subject, in: query, description: Exactly this subject., schema: {type: string}}
        - {name: role, in: query, description: Grants of exactly this role., schema: {type: string}}
        - {name: domain, in: query, description: Exactly this domain., schema: {type: string}}
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {description: A page of rows., content: {application/json: {schema: {$ref: "#/components/schemas/Rows"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /history:
    get:
      operationId: listHistory
      summary: Search past changes, newest first.
      parameters:
        - {name: subject, in: query, schema: {type: string}}
        - {name: domain, in: query, description: Exactly this domain., schema: {type: string}}
        - $ref: "#/components/parameters/Within"
        - {name: author, in: query, schema: {type: string}}
        - {name: from, in: query, description: Made at or after this time., schema: {type: string, format: date-time}}
        - {name: to, in: query, description: Made before this time., schema: {type: string, format: date-time}}
        - {name: before, in: query, description: The `next` of the previous page., schema: {type: integer, format: int64, minimum: 1}}
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {description: A page of entries., content: {application/json: {schema: {$ref: "#/components/schemas/History"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /history/{revision}/undo:
    post:
      operationId: undo
      summary: Reverse an entry as a new change, or preview doing so.
      description: |
        Removes what the revision added, and adds what it removed, under the same rules as any change.
        It reverses only the rows that the caller may watch. If there are none, the answer is 404, or 403 below `*`.

        Grants get back the ends that they had. A grant whose end has been changed since is left alone.
        A stale row, or a grant whose end has passed, comes back with a warning. A malformed row stays out, with a warning.
        For a caller in `*`, a row that gives a person as a role is only a warning too.
      parameters:
        - {name: revision, in: path, required: true, schema: {type: integer, format: int64, minimum: 1}}
      requestBody:
        content: {application/json: {schema: {$ref: "#/components/schemas/Undo"}}}
      responses:
        "200": {$ref: "#/components/responses/Outcome"}
        default: {$ref: "#/components/responses/Problem"}
  /rights:
    get:
      operationId: listRights
      summary: What a subject may do, by domain. A permission is listed at the widest domain where it holds.
      description: |
        It counts table grants. For a person, it also counts the roles of everyone and of signed-in users.
        The subject's own grants come from `/rows?subject=`.

        A folder may name a different workspace than its parent folder does. If that makes a difference, it is listed apart, or under `except`.
        At most 100,000 folders are read to find such ones. Past that, `too_many` names the table.
      parameters:
        - {name: subject, in: query, required: true, schema: {type: string}}
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {description: A page of domains., content: {application/json: {schema: {$ref: "#/components/schemas/Rights"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /people:
    get:
      operationId: listPeople
      summary: Who holds something in a domain, by a row or a table grant there or in a domain around it. Innermost first.
      description: |
        A grant in a domain around it is left out if it has ended, or if its role holds nothing here.
        A group's members include those from tables.
      parameters:
        - {name: domain, in: query, required: true, description: "A domain, or a thing of a kind that has table grants.", schema: {type: string}}
        - $ref: "#/components/parameters/Within"
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {description: A page of holders., content: {application/json: {schema: {$ref: "#/components/schemas/People"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /access:
    get:
      operationId: reviewAccess
      summary: Everyone with a right in a domain or in anything within it, by name.
      description: |
        Each line has a person, a row, who granted it and when, and its end. To remove some, send their rows' keys to `/changes`.

        - A group's row is listed under each member. Removing it affects them all.
        - Everyone, signed-in users, a token's group and an empty group are each listed in place of a person.
        - A table grant has a `source`, and no author.
        - A right from above the caller's domains has no `row`, but has the `permissions` that it gives here.

        A table grant with `Until` shows its end here, in the export, and under `show=ending`. That end is the instant at which checks stop allowing.

        - A null, `infinity`, or a date from the year 9000 on means no end.
        - If several rows give the same grant, the latest end counts. That includes a renewal that begins by the time the row before it ends.
        - A right that comes through a team ends with the membership or with the team's grant, whichever is sooner.
        - A table's row that has ended, or has not begun, is not listed.
          If such rows take a table past 100,000, the review reads renewals only for the subjects whose rows have begun.

        A thing that moves to another department keeps its grants. The new department's editor finds them with `show=others`.
        Those that the old editor made are also under `show=outsiders`.

        Past 5,000 lines, the order is by subject. Groups' members take at most 100,000 lines; any further group is listed with its `member_count`.
      parameters:
        - $ref: "#/components/parameters/Reviewed"
        - $ref: "#/components/parameters/Text"
        - $ref: "#/components/parameters/Show"
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {description: A page of lines., content: {application/json: {schema: {$ref: "#/components/schemas/Access"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /access/export:
    get:
      operationId: exportAccess
      summary: All the lines of a review, for a spreadsheet.
      description: |
        The file has a byte order mark, which Japanese Excel needs.
        A cell that could be read as a formula, a number or a date starts with an apostrophe.
      parameters:
        - $ref: "#/components/parameters/Reviewed"
        - $ref: "#/components/parameters/Text"
        - $ref: "#/components/parameters/Show"
        - {name: zone, in: query, description: The time zone of its times., schema: {type: string, default: UTC, example: Asia/Tokyo}}
      responses:
        "200": {description: "CSV in UTF-8, with a byte order mark. No cell is a formula.", content: {text/csv: {schema: {type: string}}}}
        default: {$ref: "#/components/responses/Problem"}
  /who:
    get:
      operationId: whoCan
      summary: Who may do this to that, and why? Give `operation`, or else `object` and `action`.
      description: |
        Lists people, each with the path that allows them.
        The roles of everyone and of signed-in users, and a token's groups, stand for their people and come first.
      parameters:
        - $ref: "#/components/parameters/Target"
        - {name: operation, in: query, schema: {type: string}}
        - {name: object, in: query, schema: {type: string}}
        - {name: action, in: query, schema: {type: string}}
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {description: A page of people., content: {application/json: {schema: {$ref: "#/components/schemas/Who"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /roles:
    get:
      operationId: listRoles
      summary: Roles and groups, each with what it may do in a domain, for a grid of objects by actions.
      parameters:
        - {name: domain, in: query, description: By default the first of the caller's `watch` domains., schema: {type: string}}
        - $ref: "#/components/parameters/Text"
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {description: A page of roles., content: {application/json: {schema: {$ref: "#/components/schemas/Roles"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /explain:
    get:
      operationId: explain
      summary: May this subject do this to that, and why? Give `operation`, or else `object` and `action`.
      parameters:
        - {name: subject, in: query, required: true, schema: {type: string}}
        - $ref: "#/components/parameters/Target"
        - {name: operation, in: query, schema: {type: string}}
        - {name: object, in: query, schema: {type: string}}
        - {name: action, in: query, schema: {type: string}}
      responses:
        "200": {description: The decision., content: {application/json: {schema: {$ref: "#/components/schemas/Explanation"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /vocabulary:
    get:
      operationId: getVocabulary
      summary: The kinds, operations, objects and actions that are known.
      responses:
        "200": {description: The names., content: {application/json: {schema: {$ref: "#/components/schemas/Vocabulary"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /pick/subjects:
    get:
      operationId: pickSubjects
      summary: People from the host's directory, then people, groups and roles from the rows and table grants.
      description: |
        In a table of over 1,000 grants, a name may have to be typed in full.
      parameters:
        - $ref: "#/components/parameters/Text"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {$ref: "#/components/responses/Choices"}
        default: {$ref: "#/components/responses/Problem"}
  /pick/roles:
    get:
      operationId: pickRoles
      summary: Roles and groups. With `domain`, only those that the caller may grant there.
      description: |
        It includes the roles that the application declares, and those in tables. In a table of over 1,000 grants, a name may have to be typed in full.
      parameters:
        - $ref: "#/components/parameters/Text"
        - {name: domain, in: query, schema: {type: string}}
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {$ref: "#/components/responses/Choices"}
        default: {$ref: "#/components/responses/Problem"}
  /pick/domains:
    get:
      operationId: pickDomains
      summary: Domains of every kind, widest first, `*` among them.
      parameters:
        - $ref: "#/components/parameters/Text"
        - {name: editable, in: query, description: Only those where the caller may also edit., schema: {type: boolean}}
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {$ref: "#/components/responses/Choices"}
        default: {$ref: "#/components/responses/Problem"}
  /pick/things:
    get:
      operationId: pickThings
      summary: Things of one kind, by label or ID.
      description: |
        A thing that is not a domain comes with its domain, as `in`. It is also found by that domain's title: `ラーメン 第1話` finds that comic's episode.
      parameters:
        - {name: kind, in: query, required: true, schema: {type: string}}
        - $ref: "#/components/parameters/Text"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {$ref: "#/components/responses/Choices"}
        default: {$ref: "#/components/responses/Problem"}
  /import:
    post:
      operationId: importRows
      summary: Add a policy file's rows, all or none, or preview doing so.
      description: |
        The body is the file's bytes, as from `curl --data-binary @FILE`, and not a multipart form. `PolicyFile` describes the format.

        The file may repeat stored rows that the caller could not add, so that an export can be edited and imported.
        A grant whose end has passed, or one that the file makes permanent, draws a warning. So does a title or a column that was skipped.
        For a caller in `*`, stale rows, near misses, swapped values and a person given as a role are only warnings too.
      parameters:
        - {name: dry_run, in: query, schema: {type: boolean}}
        - {name: replace, in: query, description: "Also remove every row that the file lacks. Takes `policy, Edit` in `*`.", schema: {type: boolean}}
        - {name: encoding, in: query, description: "Such as `utf-8`, `utf-16le`, `utf-16be` or `shift_jis`. Detected by default.", schema: {type: string}}
        - {name: zone, in: query, description: "The time zone of an end with no offset, such as a date.", schema: {type: string, default: UTC, example: Asia/Tokyo}}
        - {name: reason, in: query, schema: {type: string, maxLength: 1000}}
        - {name: expected_revision, in: query, schema: {type: integer, format: int64, minimum: 0}}
        - {name: expected_preview, in: query, schema: {$ref: "#/components/schemas/PreviewKey"}}
      requestBody:
        required: true
        content: {application/octet-stream: {schema: {$ref: "#/components/schemas/PolicyFile"}}}
      responses:
        "200": {$ref: "#/components/responses/Outcome"}
        default: {$ref: "#/components/responses/Problem"}
  /export:
    get:
      operationId: exportRows
      summary: The rows that the caller may watch, as a file to download.
      parameters:
        - {name: format, in: query, schema: {type: string, enum: [plain, spreadsheet], default: plain}, description: "`PolicyFile` describes both."}
      responses:
        "200": {description: Casbin CSV., content: {text/csv: {schema: {type: string}}}}
        default: {$ref: "#/components/responses/Problem"}
  /lint:
    get:
      operationId: lint
      summary: Rows that are probably mistakes.
      description: |
        The findings of `sekisho lint`, given what the application declares, and some more.
        Below `*` it sees only the caller's rows, and does not report roles without permissions.
      parameters:
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {description: A page of findings., content: {application/json: {schema: {$ref: "#/components/schemas/Findings"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /openapi.yaml:
    get:
      operationId: getOpenAPI
      summary: This file. Needs no identity.
      responses:
        "200": {description: The description., content: {application/yaml: {}}}
components:
  parameters:
    Text:
      name: q
      in: query
      description: |
        Part of a name or label. Case, width, and the difference between hiragana and katakana are ignored,
        so `らーめん` and `ﾗｰﾒﾝ` both find ラーメン王. A search reads a table once, and needs no index or extension.
      schema: {type: string}
    Within: {name: within, in: query, description: Also the domains within `domain`., schema: {type: boolean}}
    Reviewed: {name: domain, in: query, description: By default the first of the caller's `watch` domains., schema: {type: string}}
    Show:
      name: show
      in: query
      description: |
        Keeps only some lines:

        - `ending`: what ends within 14 days
        - `ended`: what has ended, and is still stored
        - `others`: what the caller did not grant
        - `outsiders`: what was granted by a person who may not edit there now, or who may only through a group in their token
      schema: {type: string, enum: [ending, ended, others, outsiders]}
    Target:
      name: target
      in: query
      required: true
      description: |
        `kind:id`, or `*`. For an operation, the target is of that operation's kind, or of a kind that contains it.
        For example, an operation on episodes can have a comic as its target. The answer is then for all that lies in the comic,
        and only the conditions on the comic are tested. That needs a matcher that judges by the chain alone, as the default one does.
      schema: {type: string}
    Offset: {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
    Limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 50}}
  responses:
    Problem:
      description: 400, 401, 403, 404, 409, 413, 500, 501 or 503, as in RFC 9457.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Outcome:
      description: What the change did, or would do.
      content: {application/json: {schema: {$ref: "#/components/schemas/Outcome"}}}
    Choices:
      description: The first matches.
      content: {application/json: {schema: {$ref: "#/components/schemas/Choices"}}}
  schemas:
    Problem:
      type: object
      required: [title, status]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        detail: {type: string, description: Fit to show to the caller.}
    Revision: {type: integer, format: int64, minimum: 0}
    Count: {type: integer, minimum: 0}
    Strings: {type: array, items: {type: string}}
    Name:
      description: A subject, role, domain or thing.
      type: object
      additionalProperties: false
      required: [name, label]
      properties:
        name: {type: string, description: As rows spell it., example: "comic:1"}
        label: {type: string, description: "Text to show, never markup. The name itself where there is no better."}
        description: {type: string, description: "What the host says about a role, with `lang`."}
        kind: {type: string, description: The kind of a domain or thing. Absent for `*` and for subjects.}
        person: {type: boolean, description: "True for an identity, absent for roles and groups."}
        held_by: {description: Who holds this role without a grant., allOf: [{$ref: "#/components/schemas/Audience"}]}
        in: {description: "For a thing that is not a domain, the domain that it lies in.", allOf: [{$ref: "#/components/schemas/Name"}]}
        super: {type: boolean, description: "The matcher has a clause of its own for this name, as for a super-administrator."}
        pattern: {type: boolean, description: A domain that stands for all that it matches.}
        alone: {type: boolean, description: "A domain that is meant without what lies within it, such as `*` where that is no wildcard."}
    Audience: {type: string, enum: [everyone, signed_in]}
    TooMany:
      description: |
        The tables in which more than 100,000 grants bear on this answer. It counts and lists only 1,000 of them.
        A preview may then miss people, or show a gain or loss for someone who holds that permission through the table.
      type: array
      items: {type: string}
    Names: {type: array, items: {$ref: "#/components/schemas/Name"}}
    Fields:
      description: |
        `["g", subject, role, domain]` or `["p", subject, domain, object, action]` under the default model. `model` in the vocabulary describes any other.
        A grant with an end has one more field, such as `until=2027-01-07T09:00:00Z`. The time is RFC 3339, with a zone.
        A listed grant has that field too, so a client that sends `fields` back keeps the end.
      type: array
      minItems: 1
      maxItems: 8
      items: {type: string}
      example: [g, "user:7", editor, "comic:1"]
    Row:
      description: A row. The named parts are absent unless the model is ordinary, and the row is a grant, or allows or denies.
      type: object
      additionalProperties: false
      required: [fields, key, editable]
      properties:
        fields: {$ref: "#/components/schemas/Fields"}
        key: {type: string, description: "Stands for this row in `remove`, even if JSON cannot spell its bytes."}
        editable: {type: boolean, description: Whether the caller may remove it.}
        membership: {type: boolean, description: "A grant in `*` of a group that has rights in single domains only."}
        problem: {type: string, description: "Why it grants nothing: it is malformed, or its domain does not exist."}
        subject: {$ref: "#/components/schemas/Name"}
        role: {$ref: "#/components/schemas/Name"}
        domain: {$ref: "#/components/schemas/Name"}
        object: {type: string}
        action: {type: string}
        until: {type: string, format: date-time, description: "When the grant ends. Absent if it has no end. Only an access review has the end of a table grant."}
        ended: {type: boolean, description: "That time has come, so the grant gives nothing."}
        deny: {type: boolean, description: The row denies the permission.}
        pattern: {type: boolean, description: The object or the action is a pattern.}
        source:
          description: Where the grant comes from, if it is not a policy row. Such a grant is never editable.
          type: object
          additionalProperties: false
          required: [name]
          properties:
            name: {type: string, description: "The table grant's name. Without a table: `everyone`, `signed in` or `caller`."}
            table: {type: string}
            row: {type: string, example: "id = 3, user_id = 7"}
    RowList: {type: array, items: {$ref: "#/components/schemas/Row"}}
    Permission:
      type: object
      additionalProperties: false
      required: [object, action]
      properties:
        object: {type: string}
        action: {type: string}
    Permissions: {type: array, items: {$ref: "#/components/schemas/Permission"}}
    Me:
      type: object
      additionalProperties: false
      required: [subject, user_prefix, standard_model, ordinary_model, watch_everywhere, edit_everywhere, watch, edit]
      properties:
        subject: {$ref: "#/components/schemas/Name"}
        user_prefix: {type: string, description: What turns a user's ID into a subject., example: "user:"}
        group_prefix: {type: string, description: What starts the groups that come with a sign-in token. Absent if the application reads none., example: "group:"}
        standard_model: {type: boolean, description: The model means what the default one does.}
        ordinary_model: {type: boolean, description: "If false there are no previews, and the routes that follow roles answer 501."}
        watch_everywhere: {type: boolean}
        edit_everywhere: {type: boolean}
        watch: {description: "The widest domains that the caller may watch, 100 at most. Empty if none.", allOf: [{$ref: "#/components/schemas/Names"}]}
        edit: {description: The same for editing., allOf: [{$ref: "#/components/schemas/Names"}]}
    Change:
      type: object
      additionalProperties: false
      properties:
        add: {type: array, items: {$ref: "#/components/schemas/Fields"}}
        remove:
          type: array
          items:
            oneOf:
              - $ref: "#/components/schemas/Fields"
              - {type: string, description: A row's `key`.}
        reason: {type: string, maxLength: 1000}
        dry_run: {type: boolean}
        expected_revision: {$ref: "#/components/schemas/Revision"}
        expected_preview: {$ref: "#/components/schemas/PreviewKey"}
        accept_new_names: {type: boolean, description: Turns the refusal of a near miss into a warning.}
    PreviewKey:
      description: |
        Stands for all that a dry run showed. Send a dry run's `preview_key` as `expected_preview`, as the page does.
        The change then gets a 409 if its rows, its preview or what it leaves out would differ now.
        Unrelated changes do not matter, whereas `expected_revision` fails on any change at all.

        The preview is worked out again before the revision's lock is taken.
        If the policy changes meanwhile, it is worked out once more, and other changes wait for that.
        If a preview read only a sample of a table, or stopped counting, its key fails on any change to the policy.
      type: string
    PolicyFile:
      description: |
        Casbin's CSV, as `/import` and the command line read it. docs/policy-files.md has examples.
        If a line could mean two things, nothing is imported. The error gives the line and the cause, for up to ten lines.

        **Lines and values**

        - Commas, semicolons or tabs separate the values. Lines end in LF, CRLF or CR, which may be mixed.
        - Space around a value is dropped, unless it is inside double quotes. Inside quotes, write `""` for a quote.
          A spreadsheet may quote the space after each of Casbin's commas, as in `"g"," user:7"`. If every value of a row starts that way, the spaces are dropped.
        - A row's type is in lower case. A value cannot be blank, or hold a control character, a tab or a line break.
        - Blank rows, empty cells at the end of a line, and repeats of a row are skipped.
        - A value is refused if it has curly quotes, or ends in a comment or in another separator. If that is part of the name, put the name in double quotes.
          Below a header, and in a dump, such text is taken as part of the name, since a program wrote the cells.
        - Up to 20 lines of title may come before the header. Without a header, only lines of one or two cells count as a title.
          A line that resembles a row is never taken for one.
        - A dump of `casbin_rule` with its `id` column may have a header or not. `NULL` and `\N` are empty.
          The rows take the order of their IDs, and get new IDs.
        - The limits are 2,000,000 rows, 256 MiB, and 100 characters in a value. The role of a grant that ends can have 79.

        **Headers**

        A header is a line with a column called `ptype`, `type`, `policy type`, `rule type`, `row type`, `種別`, `種類`, `区分` or `タイプ`, in any case.
        It may come again, as in joined files. The other columns hold:

        - the subject: `subject`, `sub`, `user`, `member`, `person`, `principal`, `主体`, `ユーザー`, `利用者`, `メンバー`, `担当者`
        - a grant's role, or a permission's subject: `role`, `役割`, `ロール`
        - the subject or the role, whichever the other columns leave: `group`, `グループ`
        - the domain: `domain`, `dom`, `tenant`, `scope`, `範囲`, `ドメイン`, `テナント`, `スコープ`
        - the object: `object`, `obj`, `resource`, `対象`, `オブジェクト`, `リソース`
        - the action: `action`, `act`, `operation`, `操作`, `アクション`
        - the effect: `effect`, `eft`, `効果`
        - any field of the model's `p`, such as `priority`: that field's name
        - a grant's end: `until`, `valid until`, `expires`, `expires at`, `expiry`, `expiration`, `end`, `ends at`, `end date`, `期限`, `有効期限`, `終了日`, `終了日時`

        The name of a value's column may end in `id`, `name` or `名`, as `user_id` does. A column may have two names, as in `role/domain`.
        Values may instead be named `v0` to `v5`, as in the table. A header cannot mix those with words.

        A header often describes only one type of row: `type,user,role,domain` says nothing of permissions.
        Other rows are then read in order, but only if the header is itself in the model's order. Otherwise give them a header of their own.
        The same goes for rows under numbered columns, such as `value 1, value 2, value 3`.

        **Other columns**

        - `id` orders the rows.
        - These are skipped with a warning: `notes`, `remarks`, `comments`, `memo`, `description`, `reason`, `備考`, `メモ`, `説明`, `コメント`, `理由`,
          `created_at`, `updated_at`, `created_by`, `updated_by`, `create_time`, `update_time`, `作成日`, `更新日`, `作成日時`, `更新日時`.
          So are row numbers under `no`, `#` or `番号`, or in a first column without a name.
        - A row that fills `deleted_at`, or any other column, is refused. If the column does not matter, delete it or name it `notes`.

        **Ends**

        An end is an RFC 3339 time, or starts with the year: `2027-01-31`, `2027/1/31 18:00`, `2027年1月31日`. `01/02/2027` is refused.
        A date lasts through that day. An end without an offset is in the time zone of the `zone` parameter, which is UTC by default.
        The page sends the browser's zone, and the command line uses the machine's. A warning says which instant that is.
        Without a header, write a last value such as `until=2027-01-31`, or start the line with `#sekisho:until=2027-01-31T15:00:00Z,`.
        A grant that has ended is imported, and gives nothing. A dump that holds a grant with an end is refused; use the export.

        **Encodings**

        UTF-8 and UTF-16, with or without a byte order mark, are detected. So is Shift_JIS (CP932), but only if the file has kana or everyday kanji.
        Many files in other encodings would otherwise pass for it, and come out garbled.
        Name any other encoding as browsers do, such as `euc-jp`, `gbk` or `euc-kr`. `cp932` works too.
        A file that mixes UTF-8 with another encoding is refused. So is an `.xlsx` workbook: save the sheet as CSV.

        **Exports**

        The plain export is UTF-8. The export for spreadsheets also has a byte order mark, a header and CRLF, and a column `until` if any grant ends.
        In it, an apostrophe goes before any value that a spreadsheet might compute or rewrite, such as `=1+1`, `-5`, `007` or `Mar-1`.
        One also goes before a formula that follows a comma or semicolon inside a value.
        The file's first line tells the import to remove those apostrophes. In any other file, an apostrophe is part of the name.

        In both exports, a malformed row or one with a control character becomes a comment, with its ID and the cause.
        The command line says on standard error how many there were.
      type: string
      format: binary
    Transfer:
      type: object
      additionalProperties: false
      required: [from]
      properties:
        from: {type: string, example: "user:7"}
        to: {type: array, maxItems: 100, items: {type: string}, description: Who gets the rows. May be empty with `remove`.}
        remove: {type: boolean, description: Also take the rows from `from`.}
        until: {type: string, format: date-time, description: The latest end of what the recipients get.}
        reason: {type: string, maxLength: 1000}
        dry_run: {type: boolean}
        expected_revision: {$ref: "#/components/schemas/Revision"}
        expected_preview: {$ref: "#/components/schemas/PreviewKey"}
    Undo:
      type: object
      additionalProperties: false
      properties:
        reason: {type: string, maxLength: 1000, description: "By default, \"Undo revision N\"."}
        dry_run: {type: boolean}
        expected_revision: {$ref: "#/components/schemas/Revision"}
        expected_preview: {$ref: "#/components/schemas/PreviewKey"}
    Outcome:
      type: object
      additionalProperties: false
      required: [revision, dry_run, changed, added, removed, added_count, removed_count, warnings, warning_count]
      properties:
        revision: {description: "The revision now. After a dry run, send it as `expected_revision` to apply just what was previewed.", allOf: [{$ref: "#/components/schemas/Revision"}]}
        dry_run: {type: boolean}
        changed: {type: boolean, description: "Whether any row changed, or would."}
        added: {description: The first 200., allOf: [{$ref: "#/components/schemas/RowList"}]}
        removed: {description: The first 200., allOf: [{$ref: "#/components/schemas/RowList"}]}
        added_count: {$ref: "#/components/schemas/Count"}
        removed_count: {$ref: "#/components/schemas/Count"}
        warnings: {description: The first 200., allOf: [{$ref: "#/components/schemas/Strings"}]}
        warning_count: {$ref: "#/components/schemas/Count"}
        preview: {$ref: "#/components/schemas/Preview"}
        preview_key: {$ref: "#/components/schemas/PreviewKey"}
        left_out:
          description: The first 200 of the subject's visible rows that a transfer leaves as they are.
          type: array
          items:
            type: object
            additionalProperties: false
            required: [row, why]
            properties:
              row: {$ref: "#/components/schemas/Row"}
              why: {type: string}
        left_out_count: {$ref: "#/components/schemas/Count"}
        no_preview: {type: string, description: "Why a dry run has no preview: the term of the model that is in the way."}
        file:
          description: How an imported file was read.
          type: object
          additionalProperties: false
          required: [encoding, rows, repeats]
          properties:
            encoding: {type: string}
            rows: {$ref: "#/components/schemas/Count"}
            repeats: {$ref: "#/components/schemas/Count"}
    Preview:
      description: |
        Who gains and who loses which permission, and where. Present in a dry run under an ordinary model.
        It follows roles, groups and table grants. What someone holds in another way, even as everyone does, is neither a gain nor a loss.
        It speaks of permissions, so an operation's conditions may still deny.

        Each gain or loss is listed once, under the largest domain that it affects. `except` has the inner domains where nothing changes.

        It covers every person, and the roles and groups that are subjects of the changed rows.
        The roles of everyone and of signed-in users stand for their holders, who cannot be counted.
      type: object
      additionalProperties: false
      required: [effects, people, gains, losses, cut, counted_all]
      properties:
        effects: {type: array, description: "The first 200, by subject and domain. Up to 50 each for everyone and for signed-in users come first, and then the caller's own.", items: {$ref: "#/components/schemas/Effect"}}
        people: {description: How many people are affected., allOf: [{$ref: "#/components/schemas/Count"}]}
        gains: {description: "Permissions that people gain, listed or not. Those of roles and groups are not counted.", allOf: [{$ref: "#/components/schemas/Count"}]}
        losses: {description: "Permissions that people lose, counted likewise.", allOf: [{$ref: "#/components/schemas/Count"}]}
        cut: {type: boolean, description: There are more effects than are listed.}
        counted_all:
          type: boolean
          description: |
            False if some people could not be counted. The counts are then lower bounds, or estimates with `too_many`. A warning gives one of these reasons:

            - Everyone, or every signed-in user, gains, loses or is denied something.
            - The change reaches more than a million pairs of a subject and a domain. Under a model of the host's own, each of Casbin's verdicts counts as one more.
            - More than 100,000 grants in one table bear on the change.
            - A group that comes with a sign-in token is affected. The group is listed in place of its members.
              The editor knows such groups by the guard's `GroupPrefix`. It knows other roles that callers bring only by the prefixes of this caller's own.
            - The change may reach a folder that names a different workspace than its parent folder does.
              Either that folder is outside the caller's domains, or there are more than 100,000 folders to look through.
            - Casbin fails on a row, such as one with a broken regular expression. The preview counts those checks as refusals.
            - Rows have patterns as domains, and the model matches them by another function than `util.KeyMatch`, or also calls `domainOf`.
        opens_to: {type: array, description: "Present if everyone, or every signed-in user, gains something. The first warnings say what, one for each.", items: {$ref: "#/components/schemas/Audience"}}
        too_many: {$ref: "#/components/schemas/TooMany"}
        later:
          description: |
            The effects that begin only when some grant ends, such as those of an extension. They are not counted above.
            It looks at the first five ends of the changed rows' own subjects, and not at any table's window.
          type: array
          items:
            type: object
            additionalProperties: false
            required: [from, effects]
            properties:
              from: {type: string, format: date-time}
              effects: {type: array, items: {$ref: "#/components/schemas/Effect"}}
        later_cut: {type: boolean, description: "Only the first five such times were looked at, or an answer was cut."}
        keeps:
          description: |
            For the first 20 people who only lose rows, what they may still do there by other paths. It leaves out what everyone may do.
            If a person's last grant goes, it covers all the caller's domains.
          type: array
          items:
            type: object
            additionalProperties: false
            required: [subject, rights, through]
            properties:
              subject: {$ref: "#/components/schemas/Name"}
              rights:
                type: array
                items:
                  type: object
                  additionalProperties: false
                  required: [domain, permissions]
                  properties:
                    domain: {$ref: "#/components/schemas/Name"}
                    permissions: {type: array, items: {$ref: "#/components/schemas/Shift"}}
                    operations: {description: "The declared operations that need one of these permissions in that domain. Some need others too.", allOf: [{$ref: "#/components/schemas/Strings"}]}
              through: {description: The grants on those paths that the caller may see., allOf: [{$ref: "#/components/schemas/RowList"}]}
              cut: {type: boolean, description: There may be more than is listed.}
    Effect:
      type: object
      additionalProperties: false
      required: [subject, domain, gains, losses]
      properties:
        subject: {$ref: "#/components/schemas/Name"}
        domain: {$ref: "#/components/schemas/Name"}
        gains: {type: array, items: {$ref: "#/components/schemas/Shift"}}
        losses: {type: array, items: {$ref: "#/components/schemas/Shift"}}
        denied: {type: array, description: "What rows begin to deny the subject. For a person, only patterns: `losses` tells the rest.", items: {$ref: "#/components/schemas/Shift"}}
        lifted: {type: array, description: "What rows cease to deny the subject, likewise.", items: {$ref: "#/components/schemas/Shift"}}
        operations: {description: "The declared operations that need one of these permissions in that domain. Some need others too.", allOf: [{$ref: "#/components/schemas/Strings"}]}
    Shift:
      description: A permission held, gained or lost in a domain and everything within it.
      type: object
      additionalProperties: false
      required: [object, action]
      properties:
        object: {type: string}
        action: {type: string}
        pattern:
          type: boolean
          description: |
            A row's own pattern, such as `episode, *`. A super-administrator holds the pattern `*, *`.
            The known permissions that it covers are listed beside it. A permission is known if an operation declares it,
            or if rows spell it, including `g2` rows. Below `*`, only the rows that the caller may see are searched.
        except: {description: "Inner domains where that is not so. The first 20.", allOf: [{$ref: "#/components/schemas/Names"}]}
        except_count: {$ref: "#/components/schemas/Count"}
    Rows:
      type: object
      additionalProperties: false
      required: [revision, total, items]
      properties:
        revision: {$ref: "#/components/schemas/Revision"}
        total: {$ref: "#/components/schemas/Count"}
        too_many: {$ref: "#/components/schemas/TooMany"}
        items: {$ref: "#/components/schemas/RowList"}
    History:
      type: object
      additionalProperties: false
      required: [items]
      properties:
        next: {description: The `before` of the next page. Absent on the last., allOf: [{$ref: "#/components/schemas/Revision"}]}
        items:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [revision, time, author, reason, outside, added, removed, omitted]
            properties:
              revision: {$ref: "#/components/schemas/Revision"}
              time: {type: string, format: date-time}
              author: {$ref: "#/components/schemas/Name"}
              reason: {type: string, description: "Empty if none was given, or if the change also reached beyond the caller's domains."}
              outside: {type: boolean, description: Another program wrote it straight to the table.}
              added: {$ref: "#/components/schemas/RowList"}
              removed: {$ref: "#/components/schemas/RowList"}
              omitted: {description: Rows past the first 20. A dry run of the undo shows more., allOf: [{$ref: "#/components/schemas/Count"}]}
    Rights:
      type: object
      additionalProperties: false
      required: [revision, subject, total, items]
      properties:
        revision: {$ref: "#/components/schemas/Revision"}
        subject: {$ref: "#/components/schemas/Name"}
        total: {$ref: "#/components/schemas/Count"}
        too_many: {$ref: "#/components/schemas/TooMany"}
        items:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [domain, permissions]
            properties:
              domain: {$ref: "#/components/schemas/Name"}
              permissions: {type: array, items: {$ref: "#/components/schemas/Shift"}}
              denied: {type: array, description: What rows begin to deny there., items: {$ref: "#/components/schemas/Shift"}}
              ends:
                description: Those of the permissions that the subject will cease to hold there.
                type: array
                items:
                  type: object
                  additionalProperties: false
                  required: [object, action, until]
                  properties:
                    object: {type: string}
                    action: {type: string}
                    until: {type: string, format: date-time}
    People:
      type: object
      additionalProperties: false
      required: [revision, domain, chain, editable, partial, total, items]
      properties:
        revision: {$ref: "#/components/schemas/Revision"}
        domain: {$ref: "#/components/schemas/Name"}
        chain: {description: "The domain and those around it that the caller may watch, innermost first.", allOf: [{$ref: "#/components/schemas/Names"}]}
        editable: {type: boolean, description: Whether the caller may change rows in the domain.}
        partial: {type: boolean, description: "The caller may not watch `*`, so rows in wider domains, if there are any, are not listed."}
        total: {$ref: "#/components/schemas/Count"}
        too_many: {$ref: "#/components/schemas/TooMany"}
        items:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [row, inherited]
            properties:
              row: {description: "A grant, or a permission given straight to a person.", allOf: [{$ref: "#/components/schemas/Row"}]}
              inherited: {type: boolean, description: The row is in a domain around this one.}
              members: {description: "If the row's subject is a group, the first 20 people who are in it here.", allOf: [{$ref: "#/components/schemas/Names"}]}
              member_count: {$ref: "#/components/schemas/Count"}
              granted: {$ref: "#/components/schemas/Origin"}
    Origin:
      description: Who added a row, or last changed its end. Absent for a table grant, and for a row that is older than history.
      type: object
      additionalProperties: false
      required: [by, at]
      properties:
        by: {$ref: "#/components/schemas/Name"}
        at: {type: string, format: date-time}
        outside: {type: boolean, description: "Another program wrote it straight to the table, and `at` is when that was noticed."}
        outsider: {type: boolean, description: "The author is a person who may not edit there now, as after a move."}
    Access:
      type: object
      additionalProperties: false
      required: [revision, domain, counts, total, items]
      properties:
        revision: {$ref: "#/components/schemas/Revision"}
        domain: {$ref: "#/components/schemas/Name"}
        total: {$ref: "#/components/schemas/Count"}
        too_many: {$ref: "#/components/schemas/TooMany"}
        counts:
          description: Of the whole review, whatever `q` and `show` pick. Past 5,000 lines, `others` and `outsiders` are there only if `show` is one of them.
          type: object
          additionalProperties: false
          required: [all, people, ending, ended]
          properties:
            all: {$ref: "#/components/schemas/Count"}
            people: {$ref: "#/components/schemas/Count"}
            ending: {$ref: "#/components/schemas/Count"}
            ended: {$ref: "#/components/schemas/Count"}
            others: {$ref: "#/components/schemas/Count"}
            outsiders: {$ref: "#/components/schemas/Count"}
        items:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [holder, inherited]
            properties:
              holder: {description: "A person, or a role or group whose members are not listed.", allOf: [{$ref: "#/components/schemas/Name"}]}
              row: {description: "Its subject is the holder, or a group that they are in. Absent if it lies above the caller's domains.", allOf: [{$ref: "#/components/schemas/Row"}]}
              permissions: {description: What absent rows give here., allOf: [{$ref: "#/components/schemas/Permissions"}]}
              inherited: {type: boolean, description: The row is in a domain around this one.}
              until: {type: string, format: date-time, description: "The row's end, or that of the holder's membership if it comes sooner. A grant ends with the last of a table's rows that renew it without a gap. A later row of another role, place or team is no renewal."}
              granted: {$ref: "#/components/schemas/Origin"}
              member_count: {description: Of a group that is too large to list., allOf: [{$ref: "#/components/schemas/Count"}]}
    Who:
      type: object
      additionalProperties: false
      required: [revision, target, object, action, chain, step, total, items]
      properties:
        revision: {$ref: "#/components/schemas/Revision"}
        target: {$ref: "#/components/schemas/Name"}
        operation: {type: string}
        object: {type: string}
        action: {type: string}
        chain: {description: As in an explanation., allOf: [{$ref: "#/components/schemas/Names"}]}
        step: {type: integer, description: "2 if the target is missing; 3 if a condition is unmet; otherwise 0."}
        unmet: {$ref: "#/components/schemas/Unmet"}
        untested: {$ref: "#/components/schemas/Untested"}
        total: {$ref: "#/components/schemas/Count"}
        items:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [subject, path]
            properties:
              subject: {$ref: "#/components/schemas/Name"}
              path: {$ref: "#/components/schemas/Path"}
              needs: {$ref: "#/components/schemas/Needs"}
    Roles:
      type: object
      additionalProperties: false
      required: [revision, domain, editable, objects, actions, addable, total, items]
      properties:
        revision: {$ref: "#/components/schemas/Revision"}
        domain: {$ref: "#/components/schemas/Name"}
        editable: {type: boolean, description: Whether the caller may change rows in the domain.}
        objects: {$ref: "#/components/schemas/Strings"}
        actions: {$ref: "#/components/schemas/Strings"}
        addable: {description: The known permissions that the caller may give in the domain., allOf: [{$ref: "#/components/schemas/Permissions"}]}
        total: {$ref: "#/components/schemas/Count"}
        too_many: {$ref: "#/components/schemas/TooMany"}
        items:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [role, grantable, includes, cells]
            properties:
              role: {$ref: "#/components/schemas/Name"}
              grantable: {type: boolean}
              includes: {description: Grants by which it holds other roles here., allOf: [{$ref: "#/components/schemas/RowList"}]}
              cells: {type: array, description: One for each permission that the role holds here., items: {$ref: "#/components/schemas/Cell"}}
              denied: {type: array, description: One for each permission that rows deny it here., items: {$ref: "#/components/schemas/Cell"}}
    Cell:
      type: object
      additionalProperties: false
      required: [object, action, direct, rows]
      properties:
        object: {type: string}
        action: {type: string}
        pattern: {type: boolean, description: The object or the action is a pattern.}
        direct: {type: boolean, description: "The first of `rows` names this very role, domain, object and action."}
        rows: {description: "The permissions that give it, or deny it. Empty if they all lie outside the caller's domains, or if the matcher itself gives it.", allOf: [{$ref: "#/components/schemas/RowList"}]}
    Explanation:
      type: object
      additionalProperties: false
      required: [revision, allowed, step, reason, subject, target, object, action, chain, path]
      properties:
        revision: {$ref: "#/components/schemas/Revision"}
        allowed: {type: boolean}
        step: {type: integer, description: "0 if allowed; 2 if the target is missing; 3 if a condition is unmet; 4 if no permission is held."}
        reason: {type: string}
        subject: {$ref: "#/components/schemas/Name"}
        target: {$ref: "#/components/schemas/Name"}
        operation: {type: string}
        object: {type: string}
        action: {type: string}
        chain: {description: "The domains around the target that the caller may watch, innermost first, and among them the things of kinds that have table grants.", allOf: [{$ref: "#/components/schemas/Names"}]}
        path: {$ref: "#/components/schemas/Path"}
        needs: {$ref: "#/components/schemas/Needs"}
        unmet: {$ref: "#/components/schemas/Unmet"}
        untested: {$ref: "#/components/schemas/Untested"}
        ended: {description: "A grant that would allow it, had it not ended.", allOf: [{$ref: "#/components/schemas/Row"}]}
    Unmet: {type: string, description: The condition that stops everyone.}
    Untested: {type: boolean, description: "The target contains things of the operation's kind. The conditions on those things were not tested, and may still deny."}
    Needs:
      description: Each permission of an operation that needs several. Absent for any other question, and if `step` is 2 or 3.
      type: array
      items:
        type: object
        additionalProperties: false
        required: [object, action, held, path]
        properties:
          object: {type: string}
          action: {type: string}
          held: {type: boolean}
          path: {$ref: "#/components/schemas/Path"}
    Path:
      description: The grants from the subject onwards, then the permission.
      type: array
      items:
        type: object
        additionalProperties: false
        properties:
          row: {$ref: "#/components/schemas/Row"}
          hidden: {type: boolean, description: Stands for one or more rows outside the caller's domains.}
    Vocabulary:
      type: object
      additionalProperties: false
      required: [kinds, operations, objects, actions, permissions, model]
      properties:
        labels:
          description: With `lang`, the host's labels, under kinds, roles, operations, objects and actions, each by its name.
          type: object
          additionalProperties:
            type: object
            additionalProperties:
              type: object
              additionalProperties: false
              properties:
                name: {type: string}
                description: {type: string}
        kinds:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [name, domain]
            properties:
              name: {type: string}
              domain: {type: boolean, description: Whether rows can name things of this kind.}
              parent: {type: string}
        operations:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [name, kind, object, action]
            properties:
              name: {type: string}
              kind: {type: string}
              object: {type: string}
              action: {type: string}
              also: {description: The further permissions that it needs., allOf: [{$ref: "#/components/schemas/Permissions"}]}
        objects: {$ref: "#/components/schemas/Strings"}
        actions: {$ref: "#/components/schemas/Strings"}
        permissions: {$ref: "#/components/schemas/Permissions"}
        everyone: {type: string, description: "The role that everyone holds, signed in or not."}
        signed_in: {type: string, description: The role that every signed-in user holds.}
        patterns: {description: Those of the permissions that are patterns., allOf: [{$ref: "#/components/schemas/Permissions"}]}
        model:
          type: object
          additionalProperties: false
          required: [grant, permission, denies, nested, supers]
          properties:
            unsupported: {type: string, description: "The term in the way, if the model is not ordinary. The rest is then empty."}
            grant: {description: The values of a `g` row. Empty if the model has no roles., allOf: [{$ref: "#/components/schemas/Shape"}]}
            permission: {description: The values of a `p` row., allOf: [{$ref: "#/components/schemas/Shape"}]}
            denies: {type: boolean, description: Whether a row can deny.}
            nested: {type: boolean, description: Whether the matcher sees the domains that a target lies in.}
            supers: {description: The names for which the matcher has a clause of its own., allOf: [{$ref: "#/components/schemas/Strings"}]}
    Shape:
      type: array
      items:
        type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {type: string}
          means: {type: string, enum: [sub, role, dom, obj, act, eft], description: Absent for a further field of the model's own.}
    Choices:
      type: object
      additionalProperties: false
      required: [items, more]
      properties:
        items: {$ref: "#/components/schemas/Names"}
        more: {type: boolean, description: "There are, or in a large table may be, further matches: narrow the search."}
    Findings:
      type: object
      additionalProperties: false
      required: [revision, total, items]
      properties:
        revision: {$ref: "#/components/schemas/Revision"}
        total: {$ref: "#/components/schemas/Count"}
        items:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [code, severity, message, rows, row_count]
            properties:
              code:
                type: string
                description: |
                  Those of `sekisho lint`, and `missing-domain`, `unknown-kind`, `unknown-person` and `empty-group`.
                  An unknown person is one whom the host's `LookupNames` leaves out.
                  An empty group is a name without a prefix, such as `Yui Nakamura`, that has roles and no members.
              severity: {type: string, enum: [error, warning]}
              message: {type: string}
              rows: {description: "The first 20, or 200 of ended grants.", allOf: [{$ref: "#/components/schemas/RowList"}]}
              row_count: {$ref: "#/components/schemas/Count"}
