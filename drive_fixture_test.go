package sekisho_test

import (
	"slices"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

// A drive: documents in folders in folders in workspaces, with every sort of table grant.
var (
	workspace = matcher.Domain[int64]("workspace", "workspaces").SoftDelete("deleted")
	folder    = matcher.Domain[int64]("folder", "folders").Nests("parent_id").In(workspace, "workspace_id").SoftDelete("deleted")
	document  = matcher.Resource[int64]("document", "documents").In(folder, "folder_id")

	authorGrants = document.Grants().Named("authors").User("author_id").Role("author")
	publicGrants = document.Grants().Where("public", true).Subject("anyone").Role("reader")
	memberGrants = matcher.Table("members").User("user_id").RoleByValue("level", map[any]string{1: "reader", 2: "writer"}).
			On(workspace, "workspace_id").Where("accepted", true).From("starts_at").Until("ends_at")
	teamGrants  = matcher.Table("team_members").User("user_id").RoleFrom("team_id", "team:")
	shareGrants = matcher.Table("shares").SubjectFrom("team_id", "team:").Role("writer").On(folder, "folder_id")

	readDocument = sekisho.Define("document.read", document).Needs("document", "read")
	editDocument = sekisho.Define("document.edit", document).Needs("document", "write").Only(workspace.Where("archived", false)).
			Sets("folder_id").Protect("author_id", "document.author", "write")
	signDocument   = sekisho.Define("document.sign", document).Needs("document", "read").AlsoNeeds("document", "sign")
	editFolder     = sekisho.Define("folder.edit", folder).Needs("folder", "write").Sets("parent_id", "workspace_id")
	deleteDocument = sekisho.Delegate("document.delete", document, editFolder)

	driveOperations = []sekisho.AnyOperation{readDocument, editDocument, signDocument, editFolder, deleteDocument}
)

// The tables. GORM gives each database its own type for a time.
type (
	driveWorkspace struct {
		ID                int64 `gorm:"autoIncrement:false"`
		Archived, Deleted bool
	}
	driveFolder struct {
		ID          int64  `gorm:"autoIncrement:false"`
		ParentID    *int64 `gorm:"index"`
		WorkspaceID *int64 `gorm:"index"`
		Deleted     bool
	}
	driveDocument struct {
		ID       int64  `gorm:"autoIncrement:false"`
		FolderID *int64 `gorm:"index"`
		AuthorID *int64 `gorm:"index"`
		Public   bool
	}
	driveMember struct {
		ID               int64
		UserID           *int64 `gorm:"index:members_of_user"`
		WorkspaceID      *int64 `gorm:"index:members_of_user;index"`
		Level            int
		Accepted         bool
		StartsAt, EndsAt *time.Time
	}
	driveTeamMember struct {
		UserID *int64 `gorm:"index:teams_of_user"`
		TeamID *int64 `gorm:"index:teams_of_user;index"`
	}
	driveShare struct {
		TeamID   *int64 `gorm:"index"`
		FolderID *int64 `gorm:"index"`
	}
)

func (driveWorkspace) TableName() string  { return "workspaces" }
func (driveFolder) TableName() string     { return "folders" }
func (driveDocument) TableName() string   { return "documents" }
func (driveMember) TableName() string     { return "members" }
func (driveTeamMember) TableName() string { return "team_members" }
func (driveShare) TableName() string      { return "shares" }

func driveTables(db *gorm.DB) {
	must(0, db.AutoMigrate(&driveWorkspace{}, &driveFolder{}, &driveDocument{}, &driveMember{}, &driveTeamMember{}, &driveShare{}))
}

// Folders 1, 2 and 3 lie one in another in workspace 1, and folder 4 is in workspace 2. Folder 5 lies in
// folder 2, but names workspace 2. Folders 6 and 7 are a cycle. Document n0 is in folder n.
const driveRows = `
	INSERT INTO workspaces VALUES (1, false, false), (2, false, false);
	INSERT INTO folders VALUES (1, NULL, 1, false), (2, 1, NULL, false), (3, 2, NULL, false), (4, NULL, 2, false), (5, 2, 2, false),
		(6, 7, 1, false), (7, 6, 1, false);
	INSERT INTO documents VALUES (10, 1, 1, false), (20, 2, NULL, false), (30, 3, 0, false), (40, 4, 1, true), (50, 5, NULL, false), (60, 6, 1, true);
	INSERT INTO members (id, user_id, workspace_id, level, accepted) VALUES (1, 2, 1, 1, true), (2, 3, 1, 2, true), (3, 4, 1, 2, false), (4, 5, 1, 9, true);
	INSERT INTO team_members VALUES (6, 1);
	INSERT INTO shares VALUES (1, 2)`

const drivePolicy = `
	p, reader, *, document, read
	p, writer, *, document, write
	p, writer, *, folder, write
	p, author, *, document, sign
	g, writer, reader, *
	g, author, writer, *`

func driveConfig() sekisho.Config {
	return sekisho.Config{
		Operations: driveOperations, Everyone: "anyone", SignedIn: "users",
		TableGrants: []matcher.TableGrant{authorGrants, publicGrants, memberGrants, teamGrants, shareGrants},
	}
}

// drive fills an empty database, and starts an instance on it.
func drive(t *testing.T, db *gorm.DB, config sekisho.Config) *sekisho.Authorizer {
	t.Helper()
	driveTables(db)
	execAll(t, db, driveRows)
	authz := start(t, db, config)
	apply(t, authz, sekisho.Change{Add: rowsOf(drivePolicy)})
	return authz
}

// expectDocuments demands that checks of all at once and of each alone, whole lists and pages all allow just these.
func expectDocuments(t *testing.T, db *gorm.DB, authz *sekisho.Authorizer, op *sekisho.Operation[int64], subject sekisho.Subject, want ...int64) {
	t.Helper()
	var all, listed, page []int64
	must(0, db.Model(&driveDocument{}).Order("id").Pluck("id", &all).Error)
	visible := authz.Visible(t.Context(), db, subject, op).Model(&driveDocument{}).Order("id").Session(&gorm.Session{})
	must(0, visible.Pluck("id", &listed).Error)
	must(0, visible.Limit(len(all)).Pluck("id", &page).Error)
	alone := slices.DeleteFunc(slices.Clone(all), func(id int64) bool { return !must(op.Can(t.Context(), authz, subject, id)) })
	for way, got := range map[string][]int64{"checks": must(op.Filter(t.Context(), authz, subject, all...)), "single checks": alone, "the list": listed, "a page": page} {
		if !slices.Equal(got, want) {
			t.Errorf("%s may %s %v by %s, want %v", subject, op.Name(), got, way, want)
		}
	}
}
