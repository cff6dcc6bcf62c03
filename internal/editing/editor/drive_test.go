package editor

import (
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// driveChains has every place of a drive. Neither organisations nor documents are domains.
func driveChains() map[string][]string {
	chains := map[string][]string{"*": {"*"}}
	for _, pair := range [][2]string{
		{"org:1", "*"}, {"workspace:1", "org:1"}, {"workspace:2", "*"},
		{"folder:1", "workspace:1"}, {"folder:2", "folder:1"}, {"folder:3", "folder:2"}, {"folder:4", "workspace:2"},
		{"document:1", "folder:1"}, {"document:2", "folder:3"}, {"document:3", "folder:4"},
	} {
		chains[pair[0]] = append([]string{pair[0]}, chains[pair[1]]...)
	}
	return chains
}

// scatter has the folders 1 to 3 name random workspaces, or none, and returns the chains that follow.
func (w *world) scatter(d dice) map[string][]string {
	chains := driveChains()
	folders, outer := []string{}, chains["*"]
	for id := 1; id <= 3; id++ {
		workspace := pick(d, []string{"1", "1", "2", "2", "NULL"})
		w.sql(fmt.Sprintf("UPDATE folders SET workspace_id = %s WHERE id = %d", workspace, id))
		if workspace != "NULL" {
			outer = chains["workspace:"+workspace]
		}
		folders = slices.Concat([]string{fmt.Sprint("folder:", id)}, folders)
		chains[folders[0]] = slices.Concat(folders, outer)
	}
	for document, folder := range map[string]string{"document:1": "folder:1", "document:2": "folder:3"} {
		chains[document] = slices.Concat([]string{document}, chains[folder])
	}
	return chains
}

// newDrive is a world whose folders nest, and whose tables give role0 to role4 and teams. They start empty.
func newDrive(t testing.TB, db *gorm.DB) *world { return newDriveUnder(t, db, "") }

func newDriveUnder(t testing.TB, db *gorm.DB, model string) *world {
	w := &world{t: t, db: db}
	w.sql(`CREATE TABLE orgs (id BIGINT PRIMARY KEY, owner_id BIGINT)
		CREATE TABLE workspaces (id BIGINT PRIMARY KEY, org_id BIGINT)
		CREATE TABLE folders (id BIGINT PRIMARY KEY, parent_id BIGINT, workspace_id BIGINT)
		CREATE TABLE documents (id BIGINT PRIMARY KEY, folder_id BIGINT, author_id BIGINT, shared BOOLEAN)
		CREATE TABLE members (user_id BIGINT, workspace_id BIGINT, level BIGINT)
		CREATE TABLE team_members (user_id BIGINT, team_id BIGINT)
		CREATE TABLE shares (team_id BIGINT, folder_id BIGINT)
		CREATE TABLE staff (user_id BIGINT)
		INSERT INTO orgs VALUES (1, NULL)
		INSERT INTO workspaces VALUES (1, 1), (2, NULL)
		INSERT INTO folders VALUES (1, NULL, 1), (2, 1, NULL), (3, 2, 1), (4, NULL, 2)
		INSERT INTO documents VALUES (1, 1, NULL, FALSE), (2, 3, NULL, FALSE), (3, 4, NULL, FALSE)`)
	org := matcher.Resource[int64]("org", "orgs")
	workspace := matcher.Domain[int64]("workspace", "workspaces").In(org, "org_id")
	folder := matcher.Domain[int64]("folder", "folders").In(workspace, "workspace_id").Nests("parent_id")
	document := matcher.Resource[int64]("document", "documents").In(folder, "folder_id")
	w.start(sekisho.Config{
		Kinds: []matcher.AnyKind{org, workspace, folder, document}, Everyone: "anyone", SignedIn: "users", Model: model,
		TableGrants: []matcher.TableGrant{
			matcher.Table("members").User("user_id").RoleByValue("level", map[any]string{0: "role0", 1: "role1"}).On(workspace, "workspace_id"),
			org.Grants().User("owner_id").Role("role1"),
			matcher.Table("team_members").User("user_id").RoleFrom("team_id", "team:"),
			matcher.Table("shares").SubjectFrom("team_id", "team:").Role("role2").On(folder, "folder_id"),
			document.Grants().User("author_id").Role("role3").Named("authors"),
			document.Grants().Where("shared", true).Subject("anyone").Role("role4").Named("public"),
			matcher.Table("staff").User("user_id").Role("role0"),
		},
	})
	return w
}

func (w *world) start(config sekisho.Config) {
	config.CompareEvery, config.Logger = -1, slog.New(slog.DiscardHandler)
	authz, err := sekisho.New(w.t.Context(), w.db, config)
	must(w.t, err)
	w.t.Cleanup(func() { must(w.t, authz.Close()) })
	w.Editor, w.authz = &Editor{Checker: check.Of(authz), UserPrefix: "user:"}, authz
}

// sql runs one statement a line.
func (w *world) sql(statements string) {
	w.t.Helper()
	for statement := range strings.Lines(strings.TrimSpace(statements)) {
		must(w.t, w.db.Exec(statement).Error)
	}
}

// addDocuments puts many of user 1's documents in a folder. Their IDs start at 100.
func (w *world) addDocuments(n, folder int, shared bool) {
	values := make([]string, n)
	for i := range values {
		values[i] = fmt.Sprintf("(%d, %d, 1, %t)", 100+i, folder, shared)
	}
	w.sql("INSERT INTO documents VALUES " + strings.Join(values, ", "))
}

func driveDice(seed uint64) dice {
	d := newDice(seed)
	d.roles = append(d.roles, "team:1", "team:2", "anyone", "users")
	d.domains = []string{"*", "*", "*", "workspace:1", "workspace:2", "folder:1", "folder:2", "folder:3", "folder:4"}
	return d
}

// withAndWithoutDenies runs a test on a drive under the default model, and under that model with deny rows.
func withAndWithoutDenies(t *testing.T, test func(t *testing.T, w *world, m ordinary, draw func(seed uint64) dice)) {
	t.Run("default", func(t *testing.T) {
		test(t, newDrive(t, testdb.SQLite(t)), ordinary{columns: "sub, dom, obj, act"}, driveDice)
	})
	t.Run("denies", func(t *testing.T) {
		m := modelNamed("default with denies")
		w := newDriveUnder(t, testdb.SQLite(t), m.text())
		w.DomainEditors = true
		test(t, w, m, func(seed uint64) dice {
			d := driveDice(seed)
			d.model = &m
			return d
		})
	})
}

// fillTables replaces the table grants with random ones.
func (w *world) fillTables(d dice) {
	user, upTo := func() int { return 1 + d.IntN(5) }, func(n int) int { return 1 + d.IntN(n) }
	w.sql("DELETE FROM members\nDELETE FROM team_members\nDELETE FROM shares\nDELETE FROM staff")
	for range 2 {
		w.sql(fmt.Sprintf(`INSERT INTO members VALUES (%d, %d, %d)
			INSERT INTO team_members VALUES (%d, %d)
			INSERT INTO shares VALUES (%d, %d)
			UPDATE documents SET author_id = %d, shared = %t WHERE id = %d`,
			user(), upTo(2), d.IntN(2), user(), upTo(2), upTo(2), upTo(4), user(), d.IntN(2) == 0, upTo(3)))
	}
	w.sql(fmt.Sprintf("INSERT INTO staff VALUES (%d)\nUPDATE orgs SET owner_id = %d", 1+user(), user()))
}

// decided asks the checker, which reads the tables in its own way, about every place.
func (w *world) decided(subjects []string, permissions []Permission) map[decision]bool {
	allowed, places := map[decision]bool{}, slices.Sorted(maps.Keys(driveChains()))
	for _, subject := range subjects {
		for _, p := range permissions {
			cases, err := w.Checker.CasesOf(subject, places, p.Object, p.Action)
			must(w.t, err)
			for _, k := range cases {
				report, err := w.Checker.Explain(w.t.Context(), k)
				must(w.t, err)
				for _, verdict := range report.Verdicts {
					if verdict.Allowed {
						allowed[decision{subject, verdict.Target, p}] = true
					}
				}
			}
		}
	}
	return allowed
}

func (w *world) dryRun(caller, add, remove string) (Outcome, error) {
	return w.Change(w.t.Context(), caller, Change{Options: Options{DryRun: true}, Add: parse(add), Remove: parse(remove)})
}
