package main

import (
	"context"
	"database/sql"
	"fmt"
	"regexp"
	"strings"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/bench/internal/drive"
)

// foldersUp walks from a document's folder to the outermost. The bound ends a cycle.
const foldersUp = `WITH RECURSIVE up AS (
	SELECT d.owner_id, f.id, f.parent_id, f.workspace_id, 1 AS depth FROM documents d JOIN folders f ON f.id = d.folder_id WHERE d.id = $1
	UNION ALL
	SELECT up.owner_id, f.id, f.parent_id, COALESCE(up.workspace_id, f.workspace_id), up.depth + 1 FROM up JOIN folders f ON f.id = up.parent_id WHERE up.depth < 100) `

// driveStatement asks about the document $1 for the user $2. Its rows say between them what the revision's token is,
// whether the folders lead to a workspace that exists, and whether the user has a grant. A check needs the second too, even of an owner.
type driveStatement struct{ name, sql string }

// driveStatements starts with two that give the verdict in one row, each the quickest on one server. The last also
// names the chain, the teams and the grants, without which no policy row on a folder or for a team could count.
func driveStatements() []driveStatement {
	return []driveStatement{
		{"joined", foldersUp + `SELECT (SELECT token FROM {revision} WHERE id = 1),
			COUNT(w.id) > 0, COUNT(CASE WHEN up.owner_id = $2 THEN 1 ELSE COALESCE(m.user_id, t.user_id) END) > 0
			FROM up LEFT JOIN workspaces w ON w.id = up.workspace_id AND up.parent_id IS NULL
			LEFT JOIN {members} m ON m.workspace_id = w.id AND m.user_id = $2 AND m.level IN (1, 2)
			LEFT JOIN shares s ON s.folder_id = up.id LEFT JOIN team_members t ON t.team_id = s.team_id AND t.user_id = $2`},
		{"to the first grant", foldersUp + `SELECT token, TRUE, EXISTS (
			SELECT 1 FROM up top JOIN workspaces w ON w.id = top.workspace_id WHERE top.parent_id IS NULL AND (top.owner_id = $2
				OR EXISTS (SELECT 1 FROM {members} m WHERE m.workspace_id = w.id AND m.user_id = $2 AND m.level IN (1, 2))
				OR EXISTS (SELECT 1 FROM up JOIN shares s ON s.folder_id = up.id JOIN team_members t ON t.team_id = s.team_id AND t.user_id = $2)))
			FROM {revision} WHERE id = 1`},
		{"with the chain and the teams", foldersUp + `SELECT 0, FALSE, owner_id = $2, 'f', id, parent_id FROM up
			UNION ALL SELECT (SELECT token FROM {revision} WHERE id = 1), TRUE, m.user_id IS NOT NULL, 'w', w.id, m.level
				FROM up JOIN workspaces w ON w.id = up.workspace_id AND up.parent_id IS NULL
				LEFT JOIN {members} m ON m.workspace_id = w.id AND m.user_id = $2 AND m.level IN (1, 2)
			UNION ALL SELECT 0, FALSE, FALSE, 't', team_id, NULL FROM team_members WHERE user_id = $2
			UNION ALL SELECT 0, FALSE, TRUE, 's', s.folder_id, s.team_id
				FROM up {then} shares s ON s.folder_id = up.id {then} team_members t ON t.team_id = s.team_id AND t.user_id = $2`},
	}
}

var numberedPlaceholder = regexp.MustCompile(`\$[12]`)

// prepareDriveChecks prepares each statement, for as long as the connection lasts.
func prepareDriveChecks(ctx context.Context, db *gorm.DB, d drive.Drive, service drive.Service) (checks []driveCheck, err error) {
	revision, err := service.Adapter().Revision(ctx)
	if err != nil {
		return nil, err
	}
	then := "JOIN"
	if db.Name() == "mysql" {
		then = "STRAIGHT_JOIN"
	}
	blanks := strings.NewReplacer("{revision}", service.Adapter().RevisionTable(), "{members}", d.MembersTable(), "{then}", then)
	for _, form := range driveStatements() {
		query, count := blanks.Replace(form.sql), 2
		if db.Name() != "postgres" { // the document comes first, and the user each time after
			query, count = numberedPlaceholder.ReplaceAllString(query, "?"), strings.Count(query, "$")
		}
		statement, err := db.ConnPool.PrepareContext(ctx, query)
		if err != nil {
			return nil, err
		}
		name := "the statement by hand (" + form.name + ")"
		checks = append(checks, driveCheck{name, func(ctx context.Context, user, document int64) (bool, error) {
			ctx, cancel := context.WithTimeout(ctx, queryTimeout)
			defer cancel()
			args := append(make([]any, 0, count), document)
			for len(args) < count {
				args = append(args, user)
			}
			rows, err := statement.QueryContext(ctx, args...)
			if err != nil {
				return false, err
			}
			defer rows.Close()
			token, allowed, err := readVerdict(rows)
			if allowed && token != revision.Token {
				err = fmt.Errorf("%s read the token %d, and the policy has %d", name, token, revision.Token)
			}
			return allowed, err
		}})
	}
	return checks, nil
}

func readVerdict(rows *sql.Rows) (token int64, allowed bool, err error) {
	columns, err := rows.Columns()
	if err != nil {
		return 0, false, err
	}
	var row struct {
		token, id       int64
		rooted, granted bool
		table           sql.RawBytes
		other           sql.NullInt64
	}
	targets := []any{&row.token, &row.rooted, &row.granted, &row.table, &row.id, &row.other}[:len(columns)]
	var rooted, granted bool
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return 0, false, err
		}
		token, rooted, granted = max(token, row.token), rooted || row.rooted, granted || row.granted
	}
	return token, rooted && granted, rows.Err()
}
