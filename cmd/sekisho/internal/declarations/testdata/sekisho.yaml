everyone: anyone            # optional, like signed_in
signed_in: members

kinds:                      # also: id (int, the default; string; uuid), key, label
  workspace: {table: workspaces, domain: true}
  folder:
    table: folders
    domain: true
    nests: parent_id
    in: {kind: workspace, column: workspace_id}
  document:
    table: documents
    in: {kind: folder, column: folder_id}
    soft_delete: deleted_at

grants:                     # a subject's column gets the prefix "user:" unless it names another; no domain means "*"
  authors:
    table: documents
    subject: {column: author_id}
    role: author
    domain: {kind: document, column: id}
  members:
    table: workspace_members
    subject: {column: user_id}
    role: {column: level, values: {1: reader, 2: writer}}
    domain: {kind: workspace, column: workspace_id}
    where: {accepted: true}         # a value, or a list of values
    from: starts_at
    until: ends_at
  teams:
    table: team_members
    subject: {column: user_id}
    role: {column: team_id, prefix: "team:"}
  shares:
    table: folder_teams
    subject: {column: team_id, prefix: "team:"}
    role: writer
    domain: {kind: folder, column: folder_id}
  public:
    table: documents
    where: {public: true}
    subject: anyone
    role: reader
    domain: {kind: document, column: id}

operations:
  document.read: {kind: document, needs: [document, read]}
  document.edit:
    kind: document
    needs: [document, write]
    only: {workspace.archived: false}
    sets: [title, folder_id]
    protect: {author_id: [document.author, write]}
  document.sign: {kind: document, needs: [[document, read], [document, sign]]}
  folder.edit: {kind: folder, needs: [folder, write]}
  document.delete: {kind: document, delegates: folder.edit}
