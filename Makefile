# "make run" and "make test" need only Go and make.

DATA ?= .demo
FLAGS ?=
GOARCH ?= arm64
STACK ?= dpnic
PARAMETERS ?=
DPNIC_SHARED ?= ../shared

.PHONY: run dpnic test test-outside test-aws lint-template bench dist build deploy localstack run-aws clean

run: dpnic ## Start a demo registry and register a first domain in it
	bin/dpnic serve --demo --tour --data "$(DATA)" $(FLAGS)

dpnic: ## Build bin/dpnic
	CGO_ENABLED=0 go build -o bin/dpnic ./cmd/dpnic

test: ## Every test that needs only Go
	go test ./...

# The packages that have tests under a build tag.
tagged = $(sort $(dir $(shell grep -rlE '^//go:build .*\b$(1)\b' --include='*_test.go' ./cmd ./core ./functions ./infra ./localstack)))

test-outside: ## Tests that drive other people's programs, which .ci/run installs
	DPNIC_SHARED="$(abspath $(DPNIC_SHARED))" go test -tags outside $(call tagged,outside)

test-aws: ## Tests on moto, the AWS emulator; needs micromamba
	.ci/with-moto go test -p 1 -tags aws $(call tagged,aws)

lint-template: ## Check template.yaml with cfn-lint; needs micromamba
	.ci/cfn-lint template.yaml

bench: ## Measure speed, memory and cost; see docs/performance.md
	go run ./infra/testing/bench $(FLAGS)

archive = dpnic-$(shell go env GOOS)-$(shell go env GOHOSTARCH)

dist: ## Pack the command and its manual for this machine into dist/
	rm -rf dist/$(archive)
	CGO_ENABLED=0 GOARCH=$(shell go env GOHOSTARCH) go build -ldflags '-s -w' -o dist/$(archive)/dpnic ./cmd/dpnic
	cp -R README.md docs dist/$(archive)
	tar -czf dist/$(archive).tar.gz -C dist $(archive)
	rm -rf dist/$(archive)

lambdas = $(filter-out gateway,$(patsubst functions/%/main.go,%,$(wildcard functions/*/main.go)))

build: ## Build build/NAME/bootstrap for each Lambda, and build/gateway/gateway
	rm -rf build
	CGO_ENABLED=0 GOOS=linux GOARCH=$(GOARCH) go build -trimpath -tags lambda.norpc -ldflags '-s -w' -o build/bin/ ./functions/...
	for name in $(lambdas); do mkdir build/$$name && mv build/bin/$$name build/$$name/bootstrap || exit; done
	mv build/bin build/gateway

# The template asks for arm64, whatever GOARCH says.
deploy: override GOARCH = arm64
deploy: build ## Create or update the stack STACK on AWS; see docs/deploy.md
	.ci/deploy "$(STACK)" $(PARAMETERS)

localstack: ## Run the deployment on LocalStack; needs Docker
	docker compose -f localstack/compose.yaml up -d --wait
	go run ./localstack --endpoint http://127.0.0.1:4566

run-aws: ## Run the deployment on moto; needs micromamba
	.ci/with-moto go run ./localstack --moto

clean:
	rm -rf bin build dist
