# LocalStack for "make localstack". See docs/developers/localstack.md.
name: dpnic
services:
  localstack:
    # The last tag that starts without an auth token.
    image: localstack/localstack:4.14.0
    ports:
      - "127.0.0.1:4566:4566"
    environment:
      # The functions run in the runner, so the container needs no Docker socket.
      # LocalStack keeps DynamoDB's streams in Kinesis.
      SERVICES: cloudformation,dynamodb,dynamodbstreams,kinesis,s3,secretsmanager,sqs,sts
      DISABLE_EVENTS: "1"
    healthcheck:
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:4566/_localstack/health"]
      interval: 2s
      retries: 60
