package pages

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/bench/internal/drive"
)

type document struct{ ID, FolderID, OwnerID int64 }

func (d document) key() int64 { return d.ID }

// Documents is a drive, declared twice: whole, and with nothing but its owners.
type Documents struct {
	drive       drive.Drive
	whole, flat list[document]
}

// OpenDocuments fills a drive, unless it is there. Only half its users are members of a workspace, so that the others see little.
func OpenDocuments(ctx context.Context, db *gorm.DB, d drive.Drive) (*Documents, error) {
	d.Members = d.Users / 2
	if err := d.Fill(ctx, db); err != nil {
		return nil, err
	}
	whole, err := d.Open(ctx, db)
	if err != nil {
		return nil, err
	}
	flat, err := drive.OpenOwnersOnly(ctx, db)
	if err != nil {
		return nil, errors.Join(err, whole.Close())
	}
	return &Documents{d, list[document]{db, "documents", whole.Authorizer, whole.Read}, list[document]{db, "documents", flat.Authorizer, flat.Read}}, nil
}

// Close stops the instances, and leaves the tables.
func (d *Documents) Close() error { return errors.Join(d.whole.authz.Close(), d.flat.authz.Close()) }

// Cases returns a page for a subject of each kind. Each also sees the documents that it owns.
func (d *Documents) Cases(p Page) []Case {
	owned := p.of(d.drive.Documents, func(id int) bool { return d.drive.OwnerOf(id) == drive.BigOwner })
	forms := map[string]form{"a condition": {where: fmt.Sprint("t.owner_id = ", drive.BigOwner)}}
	nested := func(sees string, user int) Case {
		want := p.of(d.drive.Documents, func(id int) bool { return d.drive.PathOf(user, id) != drive.Denied })
		return Case{sees, p, want, d.whole.scope(sekisho.User(user), p), d.whole.byHand(d.forms(user), p)}
	}
	return []Case{
		{"owns half, no folders", p, owned, d.flat.scope(sekisho.User(drive.BigOwner), p), d.flat.byHand(forms, p)},
		nested("owns half, in folders", drive.BigOwner),
		nested("a workspace and shared folders", drive.FirstUser+d.drive.Members*3/4),
		nested("shared folders", drive.FirstUser+d.drive.Members*3/2),
	}
}

// forms returns the ways to write a user's list by hand. They know how deep the folders go, and that only
// the outermost names a workspace. Like the scope, each leaves out a document whose folders lead to nothing.
func (d *Documents) forms(user int) map[string]form {
	var joins string
	var workspaces []string
	for i := 1; i <= drive.Depth; i++ {
		if i > 1 {
			joins += fmt.Sprintf(" LEFT JOIN folders f%d ON f%[1]d.id = f%d.parent_id", i, i-1)
		}
		workspaces = append(workspaces, fmt.Sprintf("f%d.workspace_id", i))
	}
	children := "down JOIN folders f ON f.parent_id = down.id"
	if d.whole.db.Name() == "postgres" { // which would hash every folder
		children = "down, LATERAL (SELECT id FROM folders WHERE parent_id = down.id OFFSET 0) f"
	}
	var (
		workspace = "COALESCE(" + strings.Join(workspaces, ", ") + ")"
		joined    = "JOIN folders f1 ON f1.id = t.folder_id" + joins + " JOIN workspaces w ON w.id = " + workspace
		probe     = "(SELECT 1 FROM folders f1" + joins + " JOIN workspaces w ON w.id = " + workspace + " WHERE f1.id = t.folder_id) IS NOT NULL"
		ascent    = fmt.Sprintf("(WITH RECURSIVE up AS (SELECT parent_id, workspace_id, 1 AS depth FROM folders WHERE id = t.folder_id UNION ALL "+
			"(SELECT f.parent_id, f.workspace_id, depth + 1 FROM up JOIN folders f ON f.id = up.parent_id WHERE depth < %d LIMIT 1)) "+
			"SELECT workspace_id FROM up WHERE parent_id IS NULL) IN (SELECT id FROM workspaces) IS TRUE", drive.Depth)

		owns   = fmt.Sprint("t.owner_id = ", user)
		shared = fmt.Sprintf("s.folder_id FROM team_members m JOIN shares s ON s.team_id = m.team_id WHERE m.user_id = %d", user)
		member = fmt.Sprintf("f.id FROM %s m JOIN folders f ON f.workspace_id = m.workspace_id WHERE m.user_id = %d AND m.level IN (1, 2)", d.drive.MembersTable(), user)
		held   = "WITH RECURSIVE down(id) AS (SELECT " + shared + " UNION SELECT " + member + " UNION SELECT f.id FROM " + children + ") SELECT id FROM down"
		inSet  = "(" + owns + " OR t.folder_id IN (" + held + "))"
		owned  = fmt.Sprint("SELECT id FROM documents WHERE owner_id = ", user)
		union  = "JOIN (" + owned + " UNION SELECT x.id FROM (" + held + ") h JOIN documents x ON x.folder_id = h.id) u ON u.id = t.id"
		array  = "t.id = ANY(ARRAY(" + owned + " UNION ALL SELECT id FROM documents WHERE folder_id = ANY(ARRAY(" + held + "))))"
	)
	forms := map[string]form{
		"a set of folders, and a subquery": {"", "", inSet + " AND " + probe},
		"a set of folders, and joins":      {"mysql", "STRAIGHT_" + joined, inSet},
		"a set of folders, and an ascent":  {"postgres", "", inSet + " AND " + ascent},
	}
	if user != drive.BigOwner { // for whom it reads half the table
		forms["a union, and joins"] = form{"mysql", union + " STRAIGHT_" + joined, ""}
		forms["a union, and an ascent"] = form{"postgres", "", array + " AND " + ascent}
	}
	return forms
}
