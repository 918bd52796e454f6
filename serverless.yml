service: hostlink

provider:
  name: aws
  runtime: nodejs24.x
  architecture: arm64
  memorySize: 512
  # Above the longest wait for the host, 25 seconds, and below API Gateway's 30.
  timeout: 29

package:
  patterns:
    - "!**"
    - dist/functions/**
    - ${env:HOSTLINK_FOLDER, "config"}/**
  excludeDevDependencies: false

functions:
  api:
    handler: dist/functions/api.handler
    # The connector runs inside the function, and an SNA identity can be active only once.
    reservedConcurrency: 1
    environment:
      HOSTLINK_CONFIG: ${env:HOSTLINK_FOLDER, "config"}/hostlink.yaml
    events:
      - httpApi:
          method: "*"
          path: /{proxy+}
          authorizer:
            type: aws_iam
