package admin_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/glebarez/sqlite"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/middleware"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func ExampleMount() {
	ctx := context.Background()
	folder, err := os.MkdirTemp("", "sekisho")
	check(err)
	defer os.RemoveAll(folder)
	db, err := gorm.Open(sqlite.Open(filepath.Join(folder, "policy.db")))
	check(err)
	authz, err := sekisho.New(ctx, db, sekisho.Config{})
	check(err)
	defer authz.Close()

	// User 1 may edit the policy of one tenant, and read its reports.
	_, err = authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{
		sekisho.Permission("reader", "*", "report", "read"),
		sekisho.Permission("chief", "*", "policy", "Watch"),
		sekisho.Permission("chief", "*", "policy", "Edit"),
		sekisho.Grant("chief", "reader", "*"),
		sekisho.Grant(sekisho.User(1), "chief", "tenant1"),
	}})
	check(err)
	identify := func(*gin.Context) (string, error) { return "1", nil }

	engine := gin.New()
	guard := middleware.New(authz, identify, middleware.Config{})
	err = admin.Mount(engine.Group("/admin"), guard, admin.Config{})
	check(err)

	for _, tenant := range []string{"tenant1", "tenant2"} {
		body := `{"add": [["g", "user:7", "reader", "` + tenant + `"]], "dry_run": true}`
		response := httptest.NewRecorder()
		engine.ServeHTTP(response, httptest.NewRequest(http.MethodPost, "/admin/api/changes", strings.NewReader(body)))
		var outcome struct{ Preview struct{ Gains int } }
		check(json.Unmarshal(response.Body.Bytes(), &outcome))
		fmt.Println(tenant, response.Code, "gains:", outcome.Preview.Gains)
	}
	// Output:
	// tenant1 200 gains: 1
	// tenant2 403 gains: 0
}

func ExampleLabels() {
	var guard *middleware.Guard // as in the example for Mount, over the kind "comic" and the operation "comic.delete"
	engine := gin.New()
	err := admin.Mount(engine.Group("/admin"), guard, admin.Config{
		Labels: map[string]admin.Labels{
			"en": {Roles: map[string]admin.Label{"editor": {Description: "Edits and deletes comics."}}},
			"ja": {
				Kinds:      map[string]admin.Label{"comic": {Name: "作品"}},
				Roles:      map[string]admin.Label{"editor": {Name: "編集者", Description: "作品を編集・削除できます。"}},
				Operations: map[string]admin.Label{"comic.delete": {Name: "作品の削除"}},
			},
		},
	})
	check(err)
}
