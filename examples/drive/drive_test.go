package main

import (
	"encoding/json"
	"fmt"
	"go/build"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/sekishotest"
)

const visitor = ""

// drive is the service on its sample. User 1 owns Company (1) > Design (2) > Logos (3), and the documents
// Salaries (1), the public Press release (2) and New logo (3). User 2's team writes in Design. User 3 is in team 2.
type drive struct {
	*testing.T
	db      *gorm.DB
	authz   *sekisho.Authorizer
	handler http.Handler
}

func start(t *testing.T) drive {
	gin.SetMode(gin.TestMode)
	db, err := openSQLite(filepath.Join(t.TempDir(), "drive.db"))
	must(t, err)
	pool, err := db.DB()
	must(t, err)
	t.Cleanup(func() { pool.Close() })
	must(t, migrate(db))
	authz := sekishotest.New(t, db, config, "")
	_, err = authz.Apply(t.Context(), sekisho.Change{Add: roles})
	must(t, err)
	handler, err := routes(db, authz)
	must(t, err)
	return drive{t, db, authz, handler}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// expect sends "METHOD path body" as a user, and demands a status.
func (d drive) expect(user, line string, status int) []byte {
	d.Helper()
	method, rest, _ := strings.Cut(line, " ")
	path, body, _ := strings.Cut(rest, " ")
	request := httptest.NewRequest(method, path, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("X-User", user)
	response := httptest.NewRecorder()
	d.handler.ServeHTTP(response, request)
	if response.Code != status {
		d.Errorf("user %q, %s: got %d %s, want %d", user, line, response.Code, response.Body, status)
	}
	return response.Body.Bytes()
}

func (d drive) lists(user, path string, want ...int64) {
	d.Helper()
	var rows []struct{ ID int64 }
	must(d.T, json.Unmarshal(d.expect(user, "GET "+path, 200), &rows))
	var got []int64
	for _, row := range rows {
		got = append(got, row.ID)
	}
	if !slices.Equal(got, want) {
		d.Errorf("user %q, %s: got %v, want %v", user, path, got, want)
	}
}

func TestVisitorsReadOnlyPublicDocuments(t *testing.T) {
	d := start(t)
	d.lists(visitor, "/documents", 2)
	d.expect(visitor, "GET /documents/2", 200)
	d.expect(visitor, "GET /documents/3", 401)
	d.expect(visitor, "GET /documents/99", 401)
	d.expect(visitor, `PATCH /documents/2 {"name": "x"}`, 401)
	d.expect(visitor, `POST /folders {"name": "x"}`, 401)
	d.expect("nobody", "GET /documents/2", 401)
	d.expect("3", "GET /documents/3", 403)

	d.expect("2", `PATCH /documents/3 {"public": true}`, 403) // a writer, but no owner
	d.expect("1", `PATCH /documents/3 {"public": "yes"}`, 400)
	d.expect("1", `PATCH /documents/3 {"public": true}`, 200)
	d.lists(visitor, "/documents", 2, 3)
	d.lists(visitor, "/documents?after=2", 3)
}

func TestATeamHasEverythingBelowASharedFolder(t *testing.T) {
	d := start(t)
	d.lists("2", "/folders", 2, 3)
	d.lists("2", "/folders?in=2", 3)
	d.lists("2", "/documents", 2, 3)
	d.expect("2", `PATCH /documents/3 {"name": "Newer logo"}`, 200)
	d.expect("2", `POST /folders/2/shares {"team_id": 2, "access": "read"}`, 403)

	d.expect("1", `POST /folders/3/shares {"team_id": 2, "access": "own"}`, 400)
	d.expect("1", `POST /folders/3/shares {"team_id": 2, "access": "read", "folder_id": 1}`, 200)
	d.lists("3", "/documents", 2, 3)
	d.expect("3", `PATCH /documents/3 {"name": "x"}`, 403)
	d.expect("1", `POST /folders/3/shares {"team_id": 2, "access": "write"}`, 200)
	d.expect("3", `PATCH /documents/3 {"name": "x"}`, 200)
	d.expect("1", "DELETE /folders/3/shares/2", 200)
	d.expect("3", "GET /documents/3", 403)

	must(t, d.db.Delete(&Member{UserID: 2, TeamID: 1}).Error)
	d.expect("2", "GET /documents/3", 403)
	d.lists("2", "/folders")
}

func TestWhoeverCreatesAThingOwnsIt(t *testing.T) {
	d := start(t)
	d.expect("3", `POST /folders {"name": "Mine", "owner_id": 1, "parent_id": 1}`, 200)
	d.expect("3", `POST /folders/4/folders {"name": "Drafts"}`, 200)
	d.expect("3", `POST /folders/5/documents {"name": "Diary"}`, 200)
	d.expect("3", `POST /folders/5/documents {}`, 400)
	d.expect("3", `POST /folders/1/documents {"name": "x"}`, 403)
	d.lists("3", "/documents?in=5", 4)
	d.expect("1", "GET /documents/4", 403)
	d.expect("3", `PATCH /documents/4 {"owner_id": 1}`, 400)
}

func TestAccessFollowsAMove(t *testing.T) {
	d := start(t)
	d.expect("2", `POST /folders {"name": "Mine"}`, 200)
	d.expect("2", `PATCH /documents/3 {"folder_id": 4}`, 403) // it would make a writer the owner
	d.expect("2", `PATCH /folders/3 {"parent_id": 4}`, 403)
	d.expect("1", `PATCH /folders/3 {"parent_id": 4}`, 403) // somebody else's folder
	d.expect("1", `PATCH /folders/1 {"parent_id": 3}`, 403) // into itself

	d.expect("1", `PATCH /documents/1 {"folder_id": 3}`, 200)
	d.lists("2", "/documents", 1, 2, 3)
	d.expect("1", `PATCH /folders/3 {"parent_id": 1}`, 200)
	d.lists("2", "/documents", 2)
}

func TestListsAgreeWithChecks(t *testing.T) {
	d := start(t)
	for parent := 3; parent < 10; parent++ {
		d.expect("2", fmt.Sprintf(`POST /folders/%d/folders {"name": "Deeper"}`, parent), 200)
		d.expect("1", fmt.Sprintf(`POST /folders/%d/documents {"name": "Note"}`, parent), 200)
	}
	sekishotest.ListAgrees(t, d.authz, d.db, ReadFolder)
	sekishotest.ListAgrees(t, d.authz, d.db, ReadDocument)
}

// The example must still build once it is copied to another module.
func TestOnlyPublicPackagesAreImported(t *testing.T) {
	pkg, err := build.ImportDir(".", 0)
	must(t, err)
	if !slices.Contains(pkg.Imports, "github.com/sekisho-go/sekisho") {
		t.Fatalf("these are not the example's imports: %v", pkg.Imports)
	}
	for _, path := range slices.Concat(pkg.Imports, pkg.TestImports, pkg.XTestImports) {
		if slices.Contains(strings.Split(path, "/"), "internal") {
			t.Errorf("%s is not public", path)
		}
	}
}
