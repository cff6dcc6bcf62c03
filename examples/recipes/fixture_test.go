package recipes

import (
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gin-gonic/gin"
	"github.com/glebarez/sqlite"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/middleware"
	"github.com/sekisho-go/sekisho/sekishotest"
)

// roles says what each role may do. Each recipe says who holds them.
const roles = `
	p, reader, *, document, read
	p, writer, *, document, write
	p, admin, *, document, publish
	p, admin, *, document, restore
	p, admin, *, folder, move
	p, admin, *, tenant, delete
	g, writer, reader, *
	g, admin, writer, *
`

func openSample(t *testing.T) *gorm.DB {
	t.Helper()
	db, err := gorm.Open(sqlite.Open(filepath.Join(t.TempDir(), "recipes.db") + "?_pragma=foreign_keys(1)&_pragma=synchronous(0)"))
	must(t, err)
	pool, err := db.DB()
	must(t, err)
	t.Cleanup(func() { must(t, pool.Close()) })
	must(t, db.AutoMigrate(models...))
	insert(t, db, sample()...)
	return db
}

// authorizer adds Read and Edit to the config. It fails the test if the declarations draw a warning.
func authorizer(t *testing.T, db *gorm.DB, config sekisho.Config, policy string) *sekisho.Authorizer {
	t.Helper()
	config.Operations = append(config.Operations, Read, Edit)
	config.Logger = slog.New(slog.NewTextHandler(failing{t}, &slog.HandlerOptions{Level: slog.LevelWarn}))
	return sekishotest.New(t, db, config, policy)
}

type failing struct{ t *testing.T }

func (f failing) Write(line []byte) (int, error) {
	f.t.Errorf("logged: %s", line)
	return len(line), nil
}

// service is a Gin engine that believes the header X-User.
type service struct {
	engine *gin.Engine
	guard  *middleware.Guard
	api    *middleware.Routes
}

func newService(authz *sekisho.Authorizer) service {
	gin.SetMode(gin.TestMode)
	engine := gin.New()
	guard := middleware.New(authz, func(c *gin.Context) (string, error) { return c.GetHeader("X-User"), nil }, middleware.Config{})
	return service{engine, guard, guard.Routes(&engine.RouterGroup)}
}

func (s service) expect(t *testing.T, status int, user, path string) *httptest.ResponseRecorder {
	t.Helper()
	sekishotest.Audit(t, s.guard, s.engine)
	request, response := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil), httptest.NewRecorder()
	request.Header.Set("X-User", user)
	s.engine.ServeHTTP(response, request)
	if response.Code != status {
		t.Errorf("user %q got %d for %s, want %d: %s", user, response.Code, path, status, response.Body)
	}
	return response
}

func show(c *gin.Context) { c.JSON(http.StatusOK, middleware.ID(c, Read)) }

func expectList(t *testing.T, visible *gorm.DB, want ...int64) {
	t.Helper()
	var got []int64
	must(t, visible.Model(&Document{}).Order("id").Pluck("id", &got).Error)
	if !slices.Equal(got, want) {
		t.Errorf("listed the documents %v, want %v", got, want)
	}
}

func expectDenied(t *testing.T, what string, err error) {
	t.Helper()
	if !errors.Is(err, sekisho.ErrDenied) {
		t.Errorf("%s gave %v, want a denial", what, err)
	}
}

func insert(t *testing.T, db *gorm.DB, rows ...any) {
	t.Helper()
	for _, row := range rows {
		must(t, db.Create(row).Error)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
