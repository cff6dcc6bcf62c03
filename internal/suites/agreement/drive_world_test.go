package agreement

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"
	"pgregory.net/rapid"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/matcher"
)

// driveWorld is drawn tables, declarations and policy. Its methods are the
// reference: they write the tables out as g rows, and walk the folders naively.
type driveWorld struct {
	workspaces  []DriveWorkspace
	folders     []DriveFolder
	documents   []DriveDocument
	members     []DriveMember
	teamMembers []DriveTeamMember
	shares      []DriveShare
	policy      [][]string

	// The declarations. A folder nests or not, and is a domain or not.
	nests, folderIsDomain bool
	everyone, signedIn    string
	folder, document      *matcher.Kind[int64]
	grants                []matcher.TableGrant
	// written has the table grants as g rows.
	written [][]string
	// brought has the roles that user:2 brings.
	brought []string

	// What the model does: it may take no grants from outside the policy in a domain, or in "*", and it may deny.
	noLocal, noGlobal, denies bool
}

var (
	driveNow = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	// Of each kind, the last ID never exists.
	driveSizes    = map[string]int64{"workspace": 3, "folder": 7, "document": 7}
	driveSubjects = []string{"user:1", "user:2", "user:3", "team:1", string(sekisho.Anonymous)}
	driveRoles    = []string{"reader", "writer", "author", "team:1", "team:2", "team:3", "level:2", "unit:1", "anyone", "users"}
	driveDomains  = []string{"*", "*", "*", "*", "workspace:1", "workspace:2", "folder:1", "folder:2", "folder:3", "folder:4", "document:1"}
	driveRights   = [][2]string{{"document", "read"}, {"document", "read"}, {"document", "write"}, {"document", "sign"}, {"folder", "write"}}
)

func drawDrive(t *rapid.T, vary func(*rapid.T, []string) []string) *driveWorld {
	w := &driveWorld{}
	w.draw(t, vary)
	return w
}

func (w *driveWorld) draw(t *rapid.T, vary func(*rapid.T, []string) []string) {
	w.drawTables(t)
	w.drawDeclarations(t)
	add := func(row ...string) {
		if row[0] == "p" && vary != nil {
			row = vary(t, row)
		}
		if !slices.ContainsFunc(w.policy, func(other []string) bool { return slices.Equal(row, other) }) {
			w.policy = append(w.policy, row)
		}
	}
	name := func() string { return among(t, slices.Concat(driveSubjects[:3], driveRoles)...) }
	for _, row := range RowsOf(DrivePolicy) { // most of the usual rights, or few requests would be allowed
		if among(t, true, true, true, false) {
			add(row.Fields()...)
		}
	}
	for range among(t, 2, 5, 9) {
		add("g", name(), among(t, append([]string{"user:3"}, driveRoles...)...), among(t, driveDomains...))
	}
	for range among(t, 1, 4, 8) {
		right := among(t, driveRights...)
		add("p", among(t, "reader", "writer", "author", name(), name()), among(t, driveDomains...), right[0], right[1])
	}
}

func (w *driveWorld) drawTables(t *rapid.T) {
	odds := among(t, 8, 20, 50)
	rarely := func() bool { return among(t, append(make([]bool, odds), true)...) }
	// An ID is now and then null, zero, or the last.
	id := func(last int64) *int64 {
		if rarely() {
			return among(t, nil, new(int64(0)), &last)
		}
		return new(1 + among(t, int64(0), 1, 2, 3, 4, 5)%(last-1))
	}
	for n := int64(1); n < driveSizes["workspace"]; n++ {
		w.workspaces = append(w.workspaces, DriveWorkspace{ID: n, Archived: rarely(), Deleted: rarely()})
	}
	for n := int64(1); n < driveSizes["folder"]; n++ {
		f := DriveFolder{ID: n, WorkspaceID: id(driveSizes["workspace"]), Deleted: rarely()}
		if rarely() {
			f.ParentID = id(driveSizes["folder"])
		} else if n > 1 {
			f.ParentID, f.WorkspaceID = among(t, nil, id(n), new(n-1)), among(t, nil, f.WorkspaceID)
		}
		w.folders = append(w.folders, f)
	}
	for n := int64(1); n < driveSizes["document"]; n++ {
		w.documents = append(w.documents, DriveDocument{ID: n, FolderID: id(driveSizes["folder"]), AuthorID: among(t, nil, id(4)), Public: among(t, false, false, true)})
	}
	moment := func(usual time.Duration) *time.Time {
		zone := time.FixedZone("", among(t, 0, 9*3600, -5*3600-1800))
		at := driveNow.Add(among(t, usual, usual, usual, -usual, 0, time.Millisecond)).In(zone)
		return among(t, nil, &at)
	}
	for n := range among[int64](t, 1, 3, 5) {
		w.members = append(w.members, DriveMember{
			ID: n + 1, UserID: id(4), WorkspaceID: id(driveSizes["workspace"]), Level: among(t, 0, 1, 1, 2, 2, 3),
			Accepted: !rarely(), StartsAt: moment(-time.Hour), EndsAt: moment(time.Hour),
		})
	}
	for range among(t, 1, 2, 4) {
		w.teamMembers = append(w.teamMembers, DriveTeamMember{UserID: id(4), TeamID: id(4)})
		w.shares = append(w.shares, DriveShare{TeamID: id(4), FolderID: id(driveSizes["folder"])})
	}
}

func nameOf(prefix string, id *int64) string {
	if id == nil || *id == 0 {
		return ""
	}
	return fmt.Sprint(prefix, *id)
}

func (w *driveWorld) drawDeclarations(t *rapid.T) {
	w.nests, w.folderIsDomain = among(t, true, true, false), among(t, true, true, false)
	w.everyone, w.signedIn = among(t, "anyone", "anyone", ""), among(t, "users", "")
	w.brought = among(t, nil, []string{"team:2"}, []string{"unit:1", "reader"})
	if w.noGlobal {
		w.everyone, w.signedIn, w.brought = "", "", nil
	}
	if w.folder = matcher.Resource[int64]("folder", "folders"); w.folderIsDomain {
		w.folder = matcher.Domain[int64]("folder", "folders")
	}
	if w.folder = w.folder.In(Workspace, "workspace_id").SoftDelete("deleted"); w.nests {
		w.folder = w.folder.Nests("parent_id")
	}
	w.document = matcher.Resource[int64]("document", "documents").In(w.folder, "folder_id")

	// declare takes a table grant or leaves it, with the subject, role and domain of each of its rows.
	declare := func(grant matcher.TableGrant, rows int, row func(i int) [3]string) {
		if global := row(0)[2] == "*"; among(t, true, false) || global && w.noGlobal || !global && w.noLocal {
			return
		}
		w.grants = append(w.grants, grant)
		for i := range rows {
			if values := row(i); !slices.Contains(values[:], "") {
				w.written = append(w.written, append([]string{"g"}, values[:]...))
			}
		}
	}
	only := func(holds bool, name string) string { return map[bool]string{true: name}[holds] }
	documents, members, teams, shares := w.documents, w.members, w.teamMembers, w.shares

	declare(w.document.Grants().User("author_id").Role("author"), len(documents), func(i int) [3]string {
		return [3]string{nameOf("user:", documents[i].AuthorID), "author", nameOf("document:", &documents[i].ID)}
	})
	audience := among(t, "anyone", "users", "team:1")
	declare(w.document.Grants().Where("public", true).Subject(audience).Role("reader"), len(documents), func(i int) [3]string {
		return [3]string{only(documents[i].Public, audience), "reader", nameOf("document:", &documents[i].ID)}
	})
	declare(w.document.Grants().User("author_id").Role("reader").On(w.folder, "folder_id").Where("public", true), len(documents), func(i int) [3]string {
		return [3]string{nameOf("user:", documents[i].AuthorID), only(documents[i].Public, "reader"), nameOf("folder:", documents[i].FolderID)}
	})
	levels := map[any]string{1: "reader", 2: among(t, "writer", "team:3")}
	declare(matcher.Table("members").User("user_id").RoleByValue("level", levels).On(Workspace, "workspace_id").
		Where("accepted", true).From("starts_at").Until("ends_at"), len(members), func(i int) [3]string {
		m := members[i]
		open := m.Accepted && (m.StartsAt == nil || !m.StartsAt.After(driveNow)) && (m.EndsAt == nil || m.EndsAt.After(driveNow))
		return [3]string{nameOf("user:", m.UserID), only(open, levels[m.Level]), nameOf("workspace:", m.WorkspaceID)}
	})
	prefix := among(t, "level:", "team:") // the second is a team within one workspace
	declare(matcher.Table("members").User("user_id").RoleFrom("level", prefix).On(Workspace, "workspace_id"), len(members), func(i int) [3]string {
		return [3]string{nameOf("user:", members[i].UserID), nameOf(prefix, new(int64(members[i].Level))), nameOf("workspace:", members[i].WorkspaceID)}
	})
	declare(matcher.Table("members").Subject("users").Role("author").On(Workspace, "workspace_id").Where("level", 3), len(members), func(i int) [3]string {
		return [3]string{"users", only(members[i].Level == 3, "author"), nameOf("workspace:", members[i].WorkspaceID)}
	})
	for range 2 { // twice as likely, and perhaps declared twice
		declare(TeamGrants, len(teams), func(i int) [3]string {
			return [3]string{nameOf("user:", teams[i].UserID), nameOf("team:", teams[i].TeamID), "*"}
		})
		sharer := among(t, "team:", "team:", "unit:")
		declare(matcher.Table("shares").SubjectFrom("team_id", sharer).Role("writer").On(w.folder, "folder_id"), len(shares), func(i int) [3]string {
			return [3]string{nameOf(sharer, shares[i].TeamID), "writer", nameOf("folder:", shares[i].FolderID)}
		})
	}
	// The same table, read as teams in units.
	declare(matcher.Table("team_members").SubjectFrom("team_id", "team:").RoleFrom("user_id", "unit:"), len(teams), func(i int) [3]string {
		return [3]string{nameOf("team:", teams[i].TeamID), nameOf("unit:", teams[i].UserID), "*"}
	})
}

func (w *driveWorld) config(operations ...sekisho.AnyOperation) sekisho.Config {
	return sekisho.Config{
		Operations: operations, TableGrants: w.grants, Everyone: w.everyone, SignedIn: w.signedIn,
		Now: func() time.Time { return driveNow }, CompareEvery: -1, Timeout: time.Minute, Logger: Quiet,
	}
}

func (w *driveWorld) store(t *rapid.T, db *gorm.DB, authz *sekisho.Authorizer) {
	Must(0, db.Transaction(func(tx *gorm.DB) error {
		ExecAll(t, tx, "DELETE FROM workspaces; DELETE FROM folders; DELETE FROM documents; DELETE FROM members; DELETE FROM team_members; DELETE FROM shares")
		for _, rows := range []any{&w.workspaces, &w.folders, &w.documents, &w.members, &w.teamMembers, &w.shares} {
			Must(0, tx.Create(rows).Error)
		}
		return nil
	}))
	change := adapter.Change{Replace: true}
	for _, fields := range w.policy {
		row := Must(adapter.NewRow(fields...))
		if row.Type != "p" { // neither an end to come nor a grant that has just ended makes a difference
			ended := row
			ended.Values[0] = among(t, append(driveSubjects[:4:4], "document", "folder", "reader")...)
			change.Add = append(change.Add, ended.Until(driveNow))
			row = among(t, row, row.Until(driveNow.Add(time.Second)))
		}
		change.Add = append(change.Add, row)
	}
	Must(authz.Adapter().Apply(context.Background(), change))
}

// rowsFor returns all that a plain enforcer needs to answer for a subject. A policy row counts only on a domain kind.
func (w *driveWorld) rowsFor(subject string, brings bool) [][]string {
	rows := slices.DeleteFunc(slices.Clone(w.policy), func(row []string) bool {
		kind, _, _ := strings.Cut(row[map[string]int{"p": 2, "g": 3}[row[0]]], ":")
		return kind == "document" || kind == "folder" && !w.folderIsDomain
	})
	return slices.Concat(rows, w.broughtRows(subject, brings), w.written)
}

func (w *driveWorld) broughtRows(subject string, brings bool) (rows [][]string) {
	roles := []string{w.everyone}
	if subject != string(sekisho.Anonymous) && subject != w.everyone {
		roles = append(roles, w.signedIn)
	}
	if brings && subject == "user:2" {
		roles = append(roles, w.brought...)
	}
	for _, role := range roles {
		if role != "" {
			rows = append(rows, []string{"g", subject, role, "*"})
		}
	}
	return rows
}

// lineage returns the ref and its ancestors, or nil if it counts as missing.
func (w *driveWorld) lineage(kind string, id int64) []string {
	if id >= driveSizes[kind] {
		return nil
	}
	refs := []string{nameOf(kind+":", &id)}
	within := func(kind string, id *int64) []string {
		if nameOf("", id) == "" {
			return refs
		}
		if above := w.lineage(kind, *id); above != nil {
			return append(refs, above...)
		}
		return nil
	}
	switch {
	case kind == "document":
		return within("folder", w.documents[id-1].FolderID)
	case kind == "workspace" && w.workspaces[id-1].Deleted, kind == "folder" && w.folders[id-1].Deleted:
		return nil
	case kind == "workspace":
		return refs
	}
	f := w.folders[id-1]
	home := f.WorkspaceID
	for w.nests && nameOf("", f.ParentID) != "" {
		ref := nameOf("folder:", f.ParentID)
		if *f.ParentID >= driveSizes["folder"] || w.folders[*f.ParentID-1].Deleted || slices.Contains(refs, ref) {
			return nil
		}
		if f, refs = w.folders[*f.ParentID-1], append(refs, ref); nameOf("", home) == "" {
			home = f.WorkspaceID
		}
	}
	return within("workspace", home)
}
