import { LAB_HUBS } from '../hub/watch';
import { useService } from '../support/service';
import { earlyStartTests } from './early-start';
import { inlineTests } from './inline';
import { mergingTests } from './merging';
import { queueTests } from './queue';
import { slowClientTests } from './slow-clients';

const service = useService({ hubs: LAB_HUBS });
afterEach(() => service.clearFaults());

describe('merged posts', () => mergingTests(service));
describe('inline messages', () => inlineTests(service));
describe('an audience that was lately sent to', () => earlyStartTests(service));
describe('the fan-out queue', () => queueTests(service));
describe('a client that cannot be posted to', () => slowClientTests(service));
