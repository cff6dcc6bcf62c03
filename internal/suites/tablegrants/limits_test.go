package tablegrants

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func TestACheckTakesOneStatementWhateverIsDeclared(t *testing.T) {
	for _, name := range testdb.Dialects() {
		t.Run(name, func(t *testing.T) {
			db, counter := testdb.Counted(t, testdb.URL(t, name))
			authz := Drive(t, db, DriveConfig())
			Numbered(t, db, 1000, "documents", "100 + n, 3, 1, false")
			// Paths that go from the policy to a table, and from a table through the policy to another.
			ExecAll(t, db, "INSERT INTO team_members VALUES (8, 2)")
			Apply(t, authz, sekisho.Change{Add: RowsOf("g, user:7, team:1, workspace:1\ng, team:2, night, *\ng, night, team:1, *\ng, user:6, reader, folder:9")})
			ids := make([]int64, 1000)
			for i := range ids {
				ids[i] = int64(101 + i)
			}
			counted := func(what string, want int, ask func() bool) {
				t.Helper()
				if counter.Reset(); !ask() || counter.Queries() != want {
					t.Errorf("%s: denied, or took %d statements and not %d", what, counter.Queries(), want)
				}
			}
			for _, subject := range []sekisho.Subject{"user:1", "user:3", "user:6", "user:7", "user:8"} {
				for _, ids := range [][]int64{ids[:1], ids} {
					counted(fmt.Sprint(subject, " on ", len(ids)), 1, func() bool { return Must(EditDocument.Can(t.Context(), authz, subject, ids...)) })
				}
			}
			counted("Enforce in *", 1, func() bool { return !Must(authz.Enforce(t.Context(), "user:6", "*", "document", "read")) })
			list := func() bool {
				var n int64
				Must(0, authz.Visible(t.Context(), db, "user:8", EditDocument).Model(&DriveDocument{}).Count(&n).Error)
				return n == 1003
			}
			list() // the first also reads the tables' statistics
			counted("a list", 2, list)
		})
	}
}

func TestAMemberDeletedInSQLIsDeniedAtOnceOnEveryInstance(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		stale := DriveConfig()
		stale.AllowStale = time.Hour // which is about the policy alone
		instances := []*sekisho.Authorizer{Drive(t, db, DriveConfig()), Start(t, db, DriveConfig()), Start(t, db, stale)}
		for _, authz := range instances {
			ExpectDocuments(t, db, authz, EditDocument, "user:3", 10, 20, 30)
			ExpectDocuments(t, db, authz, EditDocument, "user:6", 20, 30, 50)
		}
		ExecAll(t, db, "DELETE FROM members WHERE user_id = 3; DELETE FROM team_members WHERE user_id = 6")
		for _, authz := range instances {
			ExpectDocuments(t, db, authz, EditDocument, "user:3")
			ExpectDocuments(t, db, authz, EditDocument, "user:6")
		}
	})
}

// An instance asks about the teams that the policy in its memory gives. A ban through a newer one must not be missed.
func TestATeamFromANewerRevisionIsRead(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		DriveTables(db)
		ExecAll(t, db, DriveRows)
		config := DriveConfig()
		config.Model = DenyModel
		first, second := Start(t, db, config), Start(t, db, config)
		Apply(t, first, sekisho.Change{Add: RowsOf("p, users, *, document, read, allow\np, writer, *, document, read, deny")})
		Expect(t, Allow, ReadDocument, second, "user:7", 30)
		Apply(t, first, sekisho.Change{Add: RowsOf("g, user:7, team:1, *")})
		Expect(t, Deny, ReadDocument, second, "user:7", 30)
	})
}

func TestAUserInTenThousandTeams(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := Drive(t, db, DriveConfig())
		Numbered(t, db, 10_000, "team_members", "7, 100 + n")
		ExecAll(t, db, "INSERT INTO shares VALUES (10100, 3)")
		Apply(t, authz, sekisho.Change{Add: RowsOf("g, team:5000, writer, workspace:2")})
		ExpectDocuments(t, db, authz, EditDocument, "user:7", 30, 40, 50)
	})
}

func TestWhoCanIsWholeOrAnError(t *testing.T) {
	db := testdb.SQLite(t)
	authz := Drive(t, db, DriveConfig())
	Numbered(t, db, 100_000, "members (id, user_id, workspace_id, level, accepted)", "100 + n, 100 + n, 1, 1, true")
	if who, err := ReadDocument.WhoCan(t.Context(), authz, 10); who != nil || !errors.Is(err, sekisho.ErrUnsupported) || !strings.Contains(err.Error(), "100000 rows") {
		t.Errorf("got %d subjects, %v", len(who), err)
	}
	// The readers are not read for a question that no reader answers, nor for one another's checks.
	if who := Must(EditDocument.WhoCan(t.Context(), authz, 10)); !slices.Equal(who, []sekisho.Subject{"author", "user:1", "user:3", "writer"}) {
		t.Errorf("got %v", who)
	}
	Expect(t, Allow, ReadDocument, authz, "user:5000", 10)
}

func TestAListThatIsTooTangledIsAnError(t *testing.T) {
	db := testdb.SQLite(t)
	config := DriveConfig()
	config.TableGrants = []matcher.TableGrant{matcher.Table("members").User("user_id").RoleFrom("level", "team:").On(Workspace, "workspace_id"), ShareGrants}
	authz := Drive(t, db, config)
	Numbered(t, db, 200, "members (id, user_id, workspace_id, level)", "100 + n, 7, 1, n")
	ExpectDocuments(t, db, authz, EditDocument, "user:7", 20, 30)

	Numbered(t, db, 100, "members (id, user_id, workspace_id, level)", "300 + n, 7, 1, 200 + n")
	if err := authz.Visible(t.Context(), db, "user:7", EditDocument).Find(&[]DriveDocument{}).Error; !errors.Is(err, sekisho.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
	Expect(t, Allow, EditDocument, authz, "user:7", 20, 30)
}

// MySQL looks each row up once a table grant has many, and gathers them while they are few.
func TestAPageIsTheSameWithFewOrManyGrantRows(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		flat := matcher.Resource[int64]("document", "documents")
		read := sekisho.Define("read", flat).Needs("document", "read")
		authz := Drive(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{read}, TableGrants: []matcher.TableGrant{
			flat.Grants().User("author_id").Role("author"), matcher.Table("shares").User("team_id").Role("reader").On(flat, "folder_id"),
		}})
		ExecAll(t, db, "INSERT INTO shares VALUES (1, 20), (1, 20), (2, 30)")
		ExpectDocuments(t, db, authz, read, "user:1", 10, 20, 40, 60)
		Numbered(t, db, 3000, "shares", "1, 100 + n")
		ExpectDocuments(t, db, authz, read, "user:1", 10, 20, 40, 60)
	})
}
