openapi: 3.0.3
info:
  title: Sekisho policy editing
  version: "1"
  description: |
    Reads and changes policy rows. The host application identifies the caller.

    Reading takes `policy, Watch` and changing takes `policy, Edit`, in `*` or in a domain. Below `*`, every
    answer holds only what lies within the caller's domains, and a missing domain gets the same 403 as a forbidden one.
    Every request sees all changes that were acknowledged before it began.

    A grant with a `source` is no policy row. It is kept in one of the application's tables, and cannot be removed here.

    Every route also takes `lang=en` or `lang=ja`. Messages then come as the web page shows them, in words for people who are no
    programmers, and roles come with the host's labels. A time in such a message is RFC 3339, between U+2068 and U+2069.

    Requests that a browser marks as cross-site get 403. An unknown or repeated parameter or field gets 400.
    Routes that follow roles need an ordinary model. Under any other they answer 501, and name the term in the way.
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
        400 for a malformed row, a row on both sides, a near miss, or (for a caller in `*`) a domain that does not exist.
        400 too for removing a grant that is no policy row; the message says where it is kept.
        400 for a grant whose end has passed. Adding a grant replaces the same one with another end, or with none.
        403 for a row that the caller may not change, or that would outlast their own right. 409 if `expected_revision`
        is past, if `expected_preview` no longer fits, or if no user would be left with `policy, Edit` in `*` for good.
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
        It takes the rows that name `from` and that the caller may watch. Those that the caller may not give or remove stay
        as they are, and are listed in `left_out`. Grants keep their ends. No recipient's own grant is shortened.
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
      description: With `subject`, `role` or `domain`, the table grants that match follow the rows.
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
      description: Reverses those of the entry's rows that the caller may watch, under the rules of any change. 404 (403 below `*`) if there are none.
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
      description: It counts table grants and, for a person, the roles of everyone and of signed-in users. The subject's own grants come from `/rows?subject=`.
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
      description: A grant in a domain around it is left out if it has ended, or if its role holds nothing here.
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
      description: A group's row is listed under each member. Past 5,000 lines, the order is by subject.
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
      description: The roles of everyone and of signed-in users, and a token's groups, stand for their people and come first.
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
        The body is the file's bytes, as from `curl --data-binary @FILE`, and not a multipart form.
        An error names the line. For a caller in `*`, stale rows and near misses are only warned of.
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
        content: {application/octet-stream: {schema: {type: string, format: binary}}}
      responses:
        "200": {$ref: "#/components/responses/Outcome"}
        default: {$ref: "#/components/responses/Problem"}
  /export:
    get:
      operationId: exportRows
      summary: The rows that the caller may watch, as a file to download.
      parameters:
        - {name: format, in: query, schema: {type: string, enum: [plain, spreadsheet], default: plain}}
      responses:
        "200": {description: Casbin CSV., content: {text/csv: {schema: {type: string}}}}
        default: {$ref: "#/components/responses/Problem"}
  /lint:
    get:
      operationId: lint
      summary: Rows that are probably mistakes.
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
    Text: {name: q, in: query, description: "Part of a name or label, in any case or width, in hiragana or katakana.", schema: {type: string}}
    Within: {name: within, in: query, description: Also the domains within `domain`., schema: {type: boolean}}
    Reviewed: {name: domain, in: query, description: By default the first of the caller's `watch` domains., schema: {type: string}}
    Show:
      name: show
      in: query
      description: Only what ends within 14 days, what has ended, what the caller did not grant, or what was granted by a person who may not edit there now.
      schema: {type: string, enum: [ending, ended, others, outsiders]}
    Target:
      name: target
      in: query
      required: true
      description: "`kind:id`, or `*`. For an operation it is of that operation's kind, or of one around it to ask about all that lies there."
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
        in: {description: "The domain that a thing lies in, if it is none itself.", allOf: [{$ref: "#/components/schemas/Name"}]}
        super: {type: boolean, description: "The matcher has a clause of its own for this name, as for a super-administrator."}
        pattern: {type: boolean, description: A domain that stands for all that it matches.}
        alone: {type: boolean, description: "A domain that is meant without what lies within it, such as `*` where that is no wildcard."}
    Audience: {type: string, enum: [everyone, signed_in]}
    TooMany:
      description: The tables that hold too many grants to read for this answer. It counts and lists only a sample of theirs.
      type: array
      items: {type: string}
    Names: {type: array, items: {$ref: "#/components/schemas/Name"}}
    Fields:
      description: |
        `["g", subject, role, domain]` or `["p", subject, domain, object, action]` under the default model. `model` in the vocabulary describes any other.
        A grant with an end has one more field, such as `until=2027-01-07T09:00:00Z`. The time is RFC 3339.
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
        until: {type: string, format: date-time, description: When the grant ends. Absent if it has no end.}
        ended: {type: boolean, description: "That time has come, so the grant gives nothing."}
        deny: {type: boolean, description: The row denies the permission.}
        pattern: {type: boolean, description: The object or the action is a pattern.}
        source:
          description: Where a grant that is no policy row comes from. Such a grant is never editable.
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
        ordinary_model: {type: boolean, description: "If false there are no previews, and rights, people and roles answer 501."}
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
      description: Stands for all that a dry run showed. A change that expects it gets 409 unless it still does just that.
      type: string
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
        Who gains and loses what, net of other paths. Present in a dry run under an ordinary model.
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
        counted_all: {type: boolean, description: "False if some people could not be counted, and a warning says why. The counts are then lower bounds, or estimates with `too_many`."}
        opens_to: {type: array, description: "Present if everyone, or every signed-in user, gains something. The first warnings say what, one for each.", items: {$ref: "#/components/schemas/Audience"}}
        too_many: {$ref: "#/components/schemas/TooMany"}
        later:
          description: The effects that begin only when some grant ends, such as those of an extension. They are not counted above.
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
          description: What the first 20 people who only lose rows may still do by other paths, but for what everyone may do.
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
                    operations: {description: "The declared operations that need, there, one of these permissions. Some need others too.", allOf: [{$ref: "#/components/schemas/Strings"}]}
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
        operations: {description: "The declared operations that need, there, one of these permissions. Some need others too.", allOf: [{$ref: "#/components/schemas/Strings"}]}
    Shift:
      description: A permission held, gained or lost in a domain and everything within it.
      type: object
      additionalProperties: false
      required: [object, action]
      properties:
        object: {type: string}
        action: {type: string}
        pattern: {type: boolean, description: A row's own pattern. The known permissions that it covers are listed beside it.}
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
              until: {type: string, format: date-time, description: "The row's end, or that of the holder's membership if it comes sooner."}
              end_in_table: {type: boolean, description: "There is no `until`, but a table of the application may end the grant or the membership."}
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
    Untested: {type: boolean, description: "The target is around the operation's kind, and conditions on the things inside may still deny."}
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
              code: {type: string, description: "Those of `sekisho lint`, and `missing-domain`, `unknown-kind`, `unknown-person` and `empty-group`."}
              severity: {type: string, enum: [error, warning]}
              message: {type: string}
              rows: {description: "The first 20, or 200 of ended grants.", allOf: [{$ref: "#/components/schemas/RowList"}]}
              row_count: {$ref: "#/components/schemas/Count"}
