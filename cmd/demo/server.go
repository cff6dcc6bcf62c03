package main

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/go-sql-driver/mysql"
	"github.com/jackc/pgx/v5/pgconn"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/middleware"
)

type server struct {
	db     *gorm.DB
	authz  *sekisho.Authorizer
	guard  *middleware.Guard
	people []person // the sample's users, if the database holds the sample
}

func newServer(db *gorm.DB, authz *sekisho.Authorizer, people []person) *server {
	return &server{db: db, authz: authz, guard: middleware.New(authz, identify, middleware.Config{}), people: people}
}

// handle lets a handler return its error.
func (s *server) handle(handler func(*gin.Context) error) gin.HandlerFunc {
	return func(c *gin.Context) {
		if err := handler(c); err != nil {
			s.guard.Refuse(c, err)
		}
	}
}

// read passes the request's context and not c, which Gin reuses while database/sql may still watch it.
func (s *server) read(c *gin.Context) *gorm.DB { return s.db.WithContext(c.Request.Context()) }

// write runs change in a transaction, after repeating the route's check under
// lock: nothing can move to another department between the check and the write.
// After a deadlock, change runs again.
func (s *server) write(c *gin.Context, change func(tx *gorm.DB, authz *sekisho.Authorizer) error) error {
	return s.authz.Transaction(c.Request.Context(), func(tx *gorm.DB, authz *sekisho.Authorizer) error {
		if err := middleware.Recheck(c, authz); err != nil {
			return err
		}
		return queryError(change(tx, authz))
	})
}

// queryError gives a query's error the class that decides its status.
func queryError(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, gorm.ErrRecordNotFound):
		return sekisho.ErrDenied // deleted since the check, and a missing thing looks like a forbidden one
	case errors.Is(err, sekisho.ErrMisuse), errors.Is(err, sekisho.ErrUnsupported), errors.Is(err, sekisho.ErrInvalid):
		return err
	case strings.HasPrefix(sqlState(err), "22"): // the standard's class for bad data
		return badRequest(errors.New("a value is too long for its column, or outside its range"))
	}
	return unavailable(err)
}

func sqlState(err error) string {
	if pg, ok := errors.AsType[*pgconn.PgError](err); ok {
		return pg.Code
	}
	if my, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return string(my.SQLState[:])
	}
	return ""
}

func unavailable(err error) error { return fmt.Errorf("%w: %w", sekisho.ErrUnavailable, err) }

func badRequest(err error) error {
	return &middleware.Problem{Status: http.StatusBadRequest, Detail: err.Error()}
}
