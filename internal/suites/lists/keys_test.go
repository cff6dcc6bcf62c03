package lists

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// listTenants declares documents in tenants, whose keys have the given column type.
func listTenants[T matcher.ID](t *testing.T, db *gorm.DB, column string) (*sekisho.Authorizer, *sekisho.Operation[T], *sekisho.Operation[int64]) {
	t.Helper()
	pool, _ := db.DB()
	pool.SetMaxIdleConns(0) // PostgreSQL's driver would keep statements for the old tables
	pool.SetMaxIdleConns(2)
	listExec(t, db, "DROP TABLE IF EXISTS documents", "DROP TABLE IF EXISTS tenants", "CREATE TABLE tenants (slug "+column+" PRIMARY KEY)",
		"CREATE TABLE documents (id bigint PRIMARY KEY, tenant "+column+")", "CREATE INDEX by_tenant ON documents (tenant)")
	tenant := matcher.Domain[T]("tenant", "tenants").Key("slug")
	viewTenant := sekisho.Define("tenant.view", tenant).Needs("document", "View")
	view := sekisho.Define("document.view", matcher.Resource[int64]("document", "documents").In(tenant, "tenant")).Needs("document", "View")
	authz := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{viewTenant, view}})
	listApply(t, authz, sekisho.Permission("viewer", "*", "document", "View"))
	return authz, viewTenant, view
}

func listGrant(t testing.TB, authz *sekisho.Authorizer, subject sekisho.Subject, domains ...string) {
	t.Helper()
	rows := make([]sekisho.Row, len(domains))
	for i, domain := range domains {
		rows[i] = sekisho.Grant(subject, "viewer", domain)
	}
	listApply(t, authz, rows...)
}

func listSpell(format string, first, step, count int) []string {
	domains := make([]string, count)
	for i := range domains {
		domains[i] = fmt.Sprintf(format, first+i*step)
	}
	return domains
}

func listDocuments(t *testing.T, db *gorm.DB, authz *sekisho.Authorizer, view *sekisho.Operation[int64], subject sekisho.Subject, want ...int64) {
	t.Helper()
	documents := db.Unscoped().Table("documents").Scopes(view.Scope(t.Context(), authz, subject)).Session(&gorm.Session{})
	listExpect(t, string(subject), documents, want...)
	listExpect(t, string(subject)+", paged", documents.Limit(50), want...)
	if allowed, err := view.Filter(t.Context(), authz, subject, 1, 2, 3, 4, 5); err != nil || !slices.Equal(allowed, want) {
		t.Errorf("%s: the check allows %v, %v; want %v", subject, allowed, err, want)
	}
}

func TestAScopeComparesTextKeysExactly(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		if db.Name() == "postgres" {
			listExec(t, db, "CREATE COLLATION lax (provider = icu, locale = 'und-u-ks-level1', deterministic = false)")
		}
		for _, column := range map[string][]string{
			"sqlite":   {"text COLLATE NOCASE"},
			"mysql":    {"varchar(40) COLLATE utf8mb4_general_ci", "varchar(40) CHARACTER SET latin1"},
			"postgres": {"varchar(40) COLLATE lax"},
		}[db.Name()] {
			authz, viewTenant, view := listTenants[string](t, db, column)
			const awkward = `é'"\?@a{,}$1`
			for i, pair := range [][2]string{{"acme", "acme"}, {"padded ", "padded "}, {awkward, awkward}, {"other", "OTHER"}} {
				if err := db.Exec("INSERT INTO tenants VALUES (?)", pair[0]).Exec("INSERT INTO documents VALUES (?, ?)", i+1, pair[1]).Error; err != nil {
					t.Fatal(err)
				}
			}
			for _, others := range []int{0, 1100} { // a long list is spelled another way
				filler := listSpell("tenant:filler%d", 0, 1, others)
				near, exact := sekisho.Subject(fmt.Sprint("near", others)), sekisho.Subject(fmt.Sprint("exact", others))
				listGrant(t, authz, near, append(filler, "tenant:Acme", "tenant:ácme", "tenant:padded", "tenant:OTHER", "tenant:😀")...)
				listGrant(t, authz, exact, append(filler, "tenant:ACME", "tenant:acme", "tenant:"+awkward, "tenant:other", "tenant:😀")...)
				listGrant(t, authz, near+"-ascii", append(filler, "tenant:Acme", "tenant:padded", "tenant:OTHER")...)
				listDocuments(t, db, authz, view, near)
				listDocuments(t, db, authz, view, near+"-ascii")
				listDocuments(t, db, authz, view, exact, 1, 3, 4)
				listDocuments(t, db, authz, view.Within("tenant:ACME"), exact)
				listDocuments(t, db, authz, view.Within("tenant:other"), exact, 4)
				for subject, want := range map[sekisho.Subject]int64{near: 0, exact: 3} {
					var count int64
					if err := db.Table("tenants").Scopes(viewTenant.Scope(t.Context(), authz, subject)).Count(&count).Error; err != nil || count != want {
						t.Errorf("%s: %s has %d tenants, %v; want %d", column, subject, count, err, want)
					}
				}
			}
		}
	})
}

func TestAScopeTakesUUIDsAndWideIntegers(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		const format = "0000000a-0000-4000-8000-%012d"
		column := map[string]string{"sqlite": "text", "mysql": "char(36)", "postgres": "uuid"}[db.Name()]
		for _, asText := range []bool{false, true} {
			authz, _, view := listTenants[uuid.UUID](t, db, column)
			if asText {
				authz, _, view = listTenants[string](t, db, column)
			}
			for n := 1; n <= 3; n++ {
				id := fmt.Sprintf(format, n)
				listExec(t, db, "INSERT INTO tenants VALUES ('"+id+"')", fmt.Sprintf("INSERT INTO documents VALUES (%d, '%s')", n, id))
			}
			listGrant(t, authz, "few", "tenant:"+fmt.Sprintf(format, 1))
			listGrant(t, authz, "many", listSpell("tenant:"+format, 2, 1, 300)...)
			if asText {
				listGrant(t, authz, "few", "tenant:not-a-uuid")
			}
			listDocuments(t, db, authz, view, "few", 1)
			listDocuments(t, db, authz, view, "many", 2, 3)
		}

		authz, _, view := listTenants[uint64](t, db, "integer")
		listExec(t, db, "INSERT INTO tenants VALUES (1), (2)", "INSERT INTO documents VALUES (1, 1), (2, 2)")
		listGrant(t, authz, "wide", "tenant:2", fmt.Sprint("tenant:", math.MaxInt64), fmt.Sprint("tenant:", uint64(math.MaxUint64)))
		listDocuments(t, db, authz, view, "wide", 2)
	})
}

func TestFiftyThousandGrantsGiveAWholeList(t *testing.T) {
	const grants = 50_000
	store := Start(t, testdb.SQLite(t), sekisho.Config{}) // one policy for all the databases
	listApply(t, store, sekisho.Permission("viewer", "*", "document", "View"))
	listGrant(t, store, "user:1", listSpell("tenant:%d", 1, 1, grants)...)
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		whole := func(view *sekisho.Operation[int64], key string) {
			listFill(t, db, "tenants", key, 0, grants+9)
			listFill(t, db, "documents", "n, "+key, 0, grants+9)
			authz := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{view}, Adapter: store.Adapter()})
			var ids []int64
			err := db.Table("documents").Scopes(view.Scope(t.Context(), authz, "user:1")).Order("id").Pluck("id", &ids).Error
			if err != nil || len(ids) != grants || ids[0] != 1 || ids[grants-1] != grants {
				t.Fatalf("keys of %s: %d documents, %v", key, len(ids), err)
			}
			op, _ := check.Of(authz).Operation(view.Name())
			if last, err := check.Of(authz).List(t.Context(), op, "user:1", "49997", 50); err != nil || !slices.Equal(last, []string{"49998", "49999", "50000"}) {
				t.Errorf("keys of %s: the last page is %v, %v", key, last, err)
			}
		}
		_, _, byNumber := listTenants[int64](t, db, "bigint")
		whole(byNumber, "n")
		_, _, byText := listTenants[string](t, db, "varchar(20)")
		whole(byText, "concat(n, '')")
	})
}

func TestScopesKeepFewStatementsPrepared(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			url := testdb.URL(t, dialect)
			authz := listWorld(t, testdb.Open(t, url))
			db, counter := testdb.Counted(t, url)
			db = db.Session(&gorm.Session{PrepareStmt: true})
			var rows []sekisho.Row
			const users = 40
			for n := range users {
				for _, domain := range append(listSpell("comic:%d", 100+n, 1, n+n/35*1100), "comic:1") {
					rows = append(rows, sekisho.Grant(sekisho.User(100+n), "viewer", domain))
				}
			}
			listApply(t, authz, rows...)
			for n := range users {
				listExpect(t, fmt.Sprint("user ", n), db.Scopes(listView.Scope(t.Context(), authz, sekisho.User(100+n))).Limit(9), 11, 12, 13)
			}
			if open := counter.Prepared(); open < 1 || open > 4 {
				t.Errorf("%d statements are prepared for %d users", open, users)
			}
		})
	}
}

func TestAScopeFollowsAnIntegerParentThatIsStoredAsText(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			db := testdb.Open(t, testdb.URL(t, dialect))
			listExec(t, db, "CREATE TABLE folders (id bigint PRIMARY KEY)", "CREATE TABLE notes (id bigint PRIMARY KEY, folder varchar(20))")
			listFill(t, db, "folders", "n", 1, 400)
			listFill(t, db, "notes", "n, n", 1, 400)
			folders := matcher.Domain[int]("folder", "folders")
			read := sekisho.Define("note.read", matcher.Resource[int]("note", "notes").In(folders, "folder")).Needs("note", "Read")
			authz := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{read}})

			for subject, want := range map[sekisho.Subject]int{"few": 2, "many": 300} {
				var rows []sekisho.Row
				for n := range want {
					rows = append(rows, sekisho.Permission(string(subject), folders.Ref(n+1), "note", "Read"))
				}
				listApply(t, authz, rows...)
				for _, prepared := range []bool{false, true} {
					var count int64
					err := db.Session(&gorm.Session{PrepareStmt: prepared}).Table("notes").Scopes(read.Scope(t.Context(), authz, subject)).Count(&count).Error
					if err != nil || count != int64(want) {
						t.Errorf("%s, prepared %t: got %d, %v; want %d", subject, prepared, count, err, want)
					}
				}
			}
		})
	}
}
