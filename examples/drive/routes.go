package main

import (
	"errors"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/middleware"
)

type server struct {
	db    *gorm.DB
	authz *sekisho.Authorizer
	guard *middleware.Guard
}

// routes fails if any route lacks a rule.
func routes(db *gorm.DB, authz *sekisho.Authorizer) (*gin.Engine, error) {
	s := &server{db, authz, middleware.New(authz, identify, middleware.Config{})}
	engine := gin.New()
	engine.Use(gin.Recovery(), signIn)
	api, id := s.guard.Routes(&engine.RouterGroup), middleware.Path("id")

	api.GET("/folders", middleware.InHandler(), s.handle(s.listFolders))
	api.POST("/folders", middleware.SignedIn(), s.handle(s.createTopFolder))
	api.PATCH("/folders/:id", middleware.Require(UpdateFolder, id).Validate(validChange(UpdateFolder)), s.handle(s.updateFolder))
	api.POST("/folders/:id/folders", middleware.Require(AddToFolder, id), s.handle(s.createFolder))
	api.POST("/folders/:id/documents", middleware.Require(AddToFolder, id), s.handle(s.createDocument))
	api.POST("/folders/:id/shares", middleware.Require(ShareFolder, id), s.handle(s.share))
	api.DELETE("/folders/:id/shares/:team", middleware.Require(ShareFolder, id), s.handle(s.unshare))

	api.GET("/documents", middleware.InHandler().AllowAnonymous(), s.handle(s.listDocuments))
	api.GET("/documents/:id", middleware.Load[Document](ReadDocument, id).AllowAnonymous(), s.handle(s.getDocument))
	api.PATCH("/documents/:id", middleware.Require(UpdateDocument, id).Validate(validChange(UpdateDocument)), s.handle(s.updateDocument))

	return engine, s.guard.Audit(engine)
}

// signIn believes a header. Put your own sessions or tokens here.
func signIn(c *gin.Context) {
	if user, err := strconv.ParseInt(c.GetHeader("X-User"), 10, 64); err == nil && user > 0 {
		c.Set("user", user)
	}
}

// identify tells the guard who signed in. A bad credential is an error, and no credential is a visitor.
func identify(c *gin.Context) (string, error) {
	switch user := c.GetInt64("user"); {
	case user != 0:
		return strconv.FormatInt(user, 10), nil
	case c.GetHeader("X-User") != "":
		return "", &middleware.Problem{Status: http.StatusUnauthorized, Detail: "X-User must be a positive number"}
	}
	return "", nil
}

// handle answers with a handler's result as JSON, or has the guard render its error.
func (s *server) handle(handler func(*gin.Context) (any, error)) gin.HandlerFunc {
	return func(c *gin.Context) {
		if result, err := handler(c); err != nil {
			s.guard.Refuse(c, err)
		} else {
			c.JSON(http.StatusOK, result)
		}
	}
}

// validChange judges values. The rule has already refused every undeclared column.
func validChange(op *sekisho.Operation[int64]) func(*gin.Context) error {
	return func(c *gin.Context) error {
		for column, value := range middleware.Change(c, op) {
			if name, _ := value.(string); column == "name" && name == "" {
				return errors.New("name must be a string that is not empty")
			}
			if _, ok := value.(bool); column == "public" && !ok {
				return errors.New("public must be true or false")
			}
		}
		return nil
	}
}

func badRequest(err error) error {
	return &middleware.Problem{Status: http.StatusBadRequest, Detail: err.Error()}
}
