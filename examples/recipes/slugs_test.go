package recipes

import (
	"errors"
	"net/http"
	"reflect"
	"testing"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/middleware"
)

func findBySlug(c *gin.Context, authz *sekisho.Authorizer, db *gorm.DB, user sekisho.Subject) (document Document, err error) {
	err = authz.Visible(c, db, user, Read).Take(&document, "slug = ?", c.Param("slug")).Error
	if errors.Is(err, gorm.ErrRecordNotFound) {
		err = sekisho.ErrDenied
	}
	return document, err
}

func TestAForbiddenSlugLooksLikeAMissingOne(t *testing.T) {
	db := openSample(t)
	authz := authorizer(t, db, sekisho.Config{TableGrants: []matcher.TableGrant{authors}}, roles)
	s := newService(authz)
	s.api.GET("/documents/:slug", middleware.InHandler(), func(c *gin.Context) {
		var document Document
		user, err := s.guard.Subject(c)
		if err == nil {
			document, err = findBySlug(c, authz, db, user)
		}
		if err != nil {
			s.guard.Refuse(c, err)
			return
		}
		c.JSON(http.StatusOK, document.ID)
	})

	if id := s.expect(t, http.StatusOK, "7", "/documents/plan").Body.String(); id != "10" {
		t.Errorf("the slug led to document %s", id)
	}
	forbidden := s.expect(t, http.StatusForbidden, "7", "/documents/secret")
	missing := s.expect(t, http.StatusForbidden, "7", "/documents/nothing")
	if forbidden.Body.String() != missing.Body.String() || !reflect.DeepEqual(forbidden.Header(), missing.Header()) {
		t.Errorf("a forbidden slug gave %v %s, and a missing one %v %s", forbidden.Header(), forbidden.Body, missing.Header(), missing.Body)
	}
}
