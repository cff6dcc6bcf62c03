//go:build cluster && unix

package faults

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/middleware"
)

// appoint is handOver, with the right to see the policy.
func appoint(from, to string) sekisho.Change {
	change := handOver(from, to)
	change.Add = append(change.Add, sekisho.Permission("editor", "*", "policy", "Watch"))
	return change
}

// way asks whether a user may edit episode 11, or see the policy.
type way func(ctx context.Context, user string) (bool, error)

// ways returns each way to ask an instance. Lists and the host's transactions use db.
func ways(t *testing.T, db *gorm.DB, authz *sekisho.Authorizer) map[string]way {
	gin.SetMode(gin.TestMode)
	engine := gin.New()
	guard := middleware.New(authz, func(c *gin.Context) (string, error) { return c.GetHeader("User"), nil }, middleware.Config{})
	must(t, admin.Mount(engine.Group("/admin"), guard, admin.Config{}))

	list := func(ctx context.Context, db *gorm.DB, user string) (bool, error) {
		var ids []int64
		err := db.Table("episodes").Scopes(edit.Scope(ctx, authz, sekisho.User(user))).Pluck("id", &ids).Error
		return slices.Contains(ids, 11), err
	}
	check := func(ctx context.Context, tx *gorm.DB, user string) (bool, error) {
		return edit.Can(ctx, authz.In(tx), sekisho.User(user), 11)
	}
	inTransaction := func(level sql.IsolationLevel, ask func(context.Context, *gorm.DB, string) (bool, error)) way {
		return func(ctx context.Context, user string) (bool, error) {
			tx := db.Begin(&sql.TxOptions{Isolation: level})
			if tx.Error != nil {
				return false, errors.Join(sekisho.ErrUnavailable, tx.Error)
			}
			defer tx.Rollback()
			return ask(ctx, tx, user)
		}
	}
	return map[string]way{
		"a check": func(ctx context.Context, user string) (bool, error) {
			return edit.Can(ctx, authz, sekisho.User(user), 11)
		},
		"a list": func(ctx context.Context, user string) (bool, error) { return list(ctx, db, user) },
		"who-can": func(ctx context.Context, user string) (bool, error) {
			subjects, err := edit.WhoCan(ctx, authz, 11)
			return slices.Contains(subjects, sekisho.User(user)), err
		},
		"a check in the host's transaction": inTransaction(sql.LevelRepeatableRead, check),
		"a check at READ COMMITTED":         inTransaction(sql.LevelReadCommitted, check),
		"a list in the host's transaction":  inTransaction(sql.LevelRepeatableRead, list),
		"a check in Transaction": func(ctx context.Context, user string) (allowed bool, err error) {
			err = authz.Transaction(ctx, func(tx *gorm.DB, _ *sekisho.Authorizer) (err error) {
				allowed, err = check(ctx, tx, user)
				return err
			})
			return allowed, err
		},
		"an admin request": func(ctx context.Context, user string) (bool, error) {
			request, response := httptest.NewRequestWithContext(ctx, http.MethodGet, "/admin/api/history", nil), httptest.NewRecorder()
			request.Header.Set("User", user)
			engine.ServeHTTP(response, request)
			switch response.Code {
			case http.StatusOK, http.StatusForbidden:
				return response.Code == http.StatusOK, nil
			case http.StatusServiceUnavailable:
				return false, sekisho.ErrUnavailable
			}
			return false, fmt.Errorf("status %d", response.Code)
		},
	}
}

// answer demands that each way allows one user and denies the other.
func answer(t *testing.T, all map[string]way, denied, allowed string) {
	t.Helper()
	for name, ask := range all {
		for _, user := range []string{denied, allowed} {
			if got, err := ask(t.Context(), user); err != nil || got != (user == allowed) {
				t.Errorf("%s about %s: %v, %v", name, user, got, err)
			}
		}
	}
}

// refuse demands that each way is unavailable.
func refuse(t *testing.T, all map[string]way, user string, within time.Duration) {
	t.Helper()
	for name, ask := range all {
		ctx, cancel := context.WithTimeout(t.Context(), within)
		if got, err := ask(ctx, user); got || !errors.Is(err, sekisho.ErrUnavailable) {
			t.Errorf("%s about %s: %v, %v", name, user, got, err)
		}
		cancel()
	}
}
